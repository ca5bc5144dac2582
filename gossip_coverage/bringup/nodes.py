"""This package's nodes, and RViz, as launch actions."""

import dataclasses
from pathlib import Path

from launch import Action
from launch.actions import OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from gossip_coverage_core.resources import share_folder

from ..fleet import NodeSpec


def node(spec: NodeSpec, namespace: str | None = None) -> Action:
    """It gets no name, as launch would give Nav2's commander in the same process that name too."""
    parameters = {
        # Otherwise launch reads text as YAML, and a robot named `no` turns into a boolean.
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in spec.parameters.items()
    }
    ends_run = spec.parameters.get("until_converged")
    return Node(
        package="gossip_coverage",
        executable=spec.executable,
        namespace=(spec.robot if namespace is None else namespace) or None,
        parameters=[parameters],
        additional_env={"OPENBLAS_NUM_THREADS": "1"},
        output="both",
        on_exit=end_run("the monitor has ended") if ends_run else None,
    )


def end_run(reason: str) -> Action:
    """A second shutdown would be an error in launch_ros."""
    return OpaqueFunction(
        function=lambda context: [] if context.is_shutdown else [Shutdown(reason=reason)]
    )


def with_parameters(spec: NodeSpec, **parameters: str | float | bool) -> NodeSpec:
    return dataclasses.replace(spec, parameters={**spec.parameters, **parameters})


def rviz(*, use_sim_time: bool, config: Path | None = None) -> Action:
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(config or share_folder() / "config" / "fleet.rviz")],
        parameters=[{"use_sim_time": use_sim_time}],
    )
