"""Starts the part of Nav2 that coverage needs, in one process, and again whenever it ends."""

from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch import Action
from launch_ros.actions import ComposableNodeContainer
from launch_ros.descriptions import ComposableNode

from gossip_coverage_core.support.errors import InputError

from .installed import is_lyrical_or_later
from .nav2_parameters import Nav2Setup
from .nodes import restart

_RESTART_DELAY = 10.0  # s
_SERVERS = {
    "map_server": "nav2_map_server::MapServer",
    "amcl": "nav2_amcl::AmclNode",
    "keepout_mask_server": "nav2_map_server::MapServer",
    "keepout_info_server": "nav2_map_server::CostmapFilterInfoServer",
    "controller_server": "nav2_controller::ControllerServer",
    "velocity_smoother": "nav2_velocity_smoother::VelocitySmoother",
    "collision_monitor": "nav2_collision_monitor::CollisionMonitor",
    "behavior_server": "behavior_server::BehaviorServer",
    "docking_server": "opennav_docking::DockingServer",
}
_HELPFUL = ("behavior_server", "docking_server")
"""Left out where they are not installed. Humble's docking server is not part of its Nav2."""
_OWN_TF = [("/tf", "tf"), ("/tf_static", "tf_static")]  # As nav2_bringup has it.


def nav2(setup: Nav2Setup, folder: Path) -> Action:
    file = folder / f"nav2{setup.namespace.replace('/', '.')}.yaml"
    file.write_text(setup.as_file(), encoding="utf-8")
    return _container(setup, _servers(setup), file, 1)


def _servers(setup: Nav2Setup) -> dict[str, str]:
    servers, installed = {}, get_packages_with_prefixes()
    for name, plugin in _SERVERS.items():
        if name not in setup.parameters or (name in ("map_server", "amcl") and not setup.localises):
            continue
        if _package(plugin) in installed:
            servers[name] = plugin
        elif name not in _HELPFUL:
            raise InputError(f"Nav2's {name} is not installed: install {_package(plugin)}")
    return servers


def _container(setup: Nav2Setup, servers: dict[str, str], file: Path, start: int) -> Action:
    """launch's respawn would bring the container back empty.

    Each start has a name of its own, as DDS takes a killed container to be alive for a while.
    """
    nodes = [_node(setup, name, plugin, str(file)) for name, plugin in servers.items()]
    # Bonds cost more CPU than the controller does, and a crash ends the whole process anyway.
    manager = {"autostart": True, "node_names": list(servers), "bond_timeout": 0.0}
    plugin = "nav2_lifecycle_manager::LifecycleManager"
    has_options = is_lyrical_or_later()
    return ComposableNodeContainer(
        package="rclcpp_components",
        executable="component_container" if has_options else "component_container_isolated",
        arguments=["--isolated", "--executor-type", "single-threaded"] if has_options else [],
        name=f"nav2_{start}",
        namespace=setup.namespace,
        parameters=[str(file)],
        remappings=_OWN_TF,
        ros_arguments=["--log-level", "warn"],
        composable_node_descriptions=[*nodes, _node(setup, "lifecycle_manager", plugin, manager)],
        output="both",
        on_exit=restart(lambda: _container(setup, servers, file, start + 1), _RESTART_DELAY),
    )


def _node(setup: Nav2Setup, name: str, plugin: str, parameters: object) -> ComposableNode:
    return ComposableNode(
        package=_package(plugin),
        plugin=plugin,
        name=name,
        namespace=setup.namespace,
        parameters=[parameters],
        remappings=[*_OWN_TF, *setup.velocity_remappings(name)],
    )


def _package(plugin: str) -> str:
    return plugin.partition("::")[0].replace("behavior_server", "nav2_behaviors")
