"""Starts the part of Nav2 that coverage needs, in one process, and again whenever it ends."""

from pathlib import Path

from launch import Action, LaunchContext
from launch.actions import OpaqueFunction, TimerAction
from launch.event import Event
from launch_ros.actions import ComposableNodeContainer
from launch_ros.descriptions import ComposableNode

from .nav2_parameters import Nav2Setup

_RESTART_DELAY = 10.0  # s
_LOCALISATION = {"map_server": "nav2_map_server::MapServer", "amcl": "nav2_amcl::AmclNode"}
_CONTROL = {"controller_server": "nav2_controller::ControllerServer"}
_OWN_TF = [("/tf", "tf"), ("/tf_static", "tf_static")]  # As nav2_bringup has it.


def nav2(setup: Nav2Setup, folder: Path) -> Action:
    file = folder / f"nav2{setup.namespace.replace('/', '.')}.yaml"
    file.write_text(setup.as_file(), encoding="utf-8")
    return _container(setup, file, 1)


def _container(setup: Nav2Setup, file: Path, start: int) -> Action:
    """launch's respawn would bring the container back empty.

    Each start has a name of its own, as DDS takes a killed container to be alive for a while.
    """

    def restart(_: Event, context: LaunchContext) -> list[Action]:
        again = OpaqueFunction(function=lambda _: [_container(setup, file, start + 1)])
        return [] if context.is_shutdown else [TimerAction(period=_RESTART_DELAY, actions=[again])]

    servers = {**(_LOCALISATION if setup.localises else {}), **_CONTROL}
    nodes = [_node(setup, name, plugin, str(file)) for name, plugin in servers.items()]
    # Bonds cost more CPU than the controller does, and a crash ends the whole process anyway.
    manager = {"autostart": True, "node_names": list(servers), "bond_timeout": 0.0}
    plugin = "nav2_lifecycle_manager::LifecycleManager"
    return ComposableNodeContainer(
        package="rclcpp_components",
        executable="component_container_isolated",
        name=f"nav2_{start}",
        namespace=setup.namespace,
        parameters=[str(file)],
        remappings=_OWN_TF,
        ros_arguments=["--log-level", "warn"],
        composable_node_descriptions=[*nodes, _node(setup, "lifecycle_manager", plugin, manager)],
        output="both",
        on_exit=restart,
    )


def _node(setup: Nav2Setup, name: str, plugin: str, parameters: object) -> ComposableNode:
    return ComposableNode(
        package=plugin.partition("::")[0],
        plugin=plugin,
        name=name,
        namespace=setup.namespace,
        parameters=[parameters],
        remappings=_OWN_TF,
    )
