"""This package's nodes, and RViz, as launch actions."""

from collections.abc import Callable, Collection
from pathlib import Path

import yaml
from launch import Action, LaunchContext
from launch.actions import OpaqueFunction, SetLaunchConfiguration, Shutdown, TimerAction
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.resources import share_folder

from .fleet import NodeSpec

_VIEW_PIXELS = (800, 700)
_RESTART_DELAY = 2.0  # s
_MEANT_TO_END = (0, 2)  # It was asked to, or its input is bad and would be so again.


def node(spec: NodeSpec, namespace: str | None = None, file: Path | None = None) -> Action:
    """It gets no name, as launch would give Nav2's commander in the same process that name too.

    `file` has more parameters, which overrule the spec's. A robot's node restarts after a crash.
    """
    parameters = {
        # Otherwise launch reads text as YAML, and a robot named `no` turns into a boolean.
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in spec.parameters.items()
    }
    on_exit = end_run("the monitor has ended") if spec.parameters.get("until_converged") else None
    if spec.robot:
        on_exit = restart(lambda: node(spec, namespace, file), _RESTART_DELAY, _MEANT_TO_END)
    return Node(
        package="gossip_coverage",
        executable=spec.executable,
        namespace=(spec.robot if namespace is None else namespace) or None,
        parameters=[parameters, *([file] if file else [])],
        additional_env={"OPENBLAS_NUM_THREADS": "1"},
        output="both",
        on_exit=on_exit,
    )


def restart(
    make: Callable[[], Action], delay: float, unless: Collection[int] = ()
) -> Callable[[ProcessExited, LaunchContext], list[Action]]:
    """For `on_exit`. `unless` holds the exit statuses after which the process stays down."""

    def on_exit(event: ProcessExited, context: LaunchContext) -> list[Action]:
        if context.is_shutdown or event.returncode in unless:
            return []
        return [TimerAction(period=delay, actions=[OpaqueFunction(function=lambda _: [make()])])]

    return on_exit


def shutdown_allowance() -> Action:
    """Nodes can take longer than launch's 5 s to stop a robot and to take leave of each other."""
    return SetLaunchConfiguration("sigterm_timeout", "30")


def end_run(reason: str) -> Action:
    """A second shutdown would be an error in launch_ros."""
    return OpaqueFunction(
        function=lambda context: [] if context.is_shutdown else [Shutdown(reason=reason)]
    )


def rviz(scenario: Scenario, folder: Path, *, use_sim_time: bool) -> Action:
    """With the bundled config, and the view fitted to the scenario's floor."""
    assert scenario.graph.xy is not None, "see check_drivable"
    low, high = scenario.graph.xy.min(axis=0), scenario.graph.xy.max(axis=0)
    x, y = ((low + high) / 2).tolist()
    scale = float(min(_VIEW_PIXELS / (high - low + 4 * scenario.cell_size)))
    config = yaml.safe_load((share_folder() / "config" / "fleet.rviz").read_bytes())
    config["Visualization Manager"]["Views"]["Current"].update(X=x, Y=y, Scale=scale)
    (folder / "fleet.rviz").write_text(yaml.safe_dump(config), encoding="utf-8")
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(folder / "fleet.rviz")],
        parameters=[{"use_sim_time": use_sim_time}],
    )
