"""Parameters, each described, checked, and fixed once the node has started."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from .limits import MAX_SPEEDUP, check_drivable

Value = TypeVar("Value", bound=str | float | bool | list[str])

_KINDS = {str: "text", float: "a number", bool: "true or false", list: "a list of names"}


def declare(
    node: Node,
    name: str,
    default: Value,
    description: str,
    *,
    choices: Collection[str] = (),
    limits: tuple[float, float] | None = None,
) -> Value:
    """The parameter's value. A whole number is taken for a float, which rclpy would refuse."""
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    if choices:
        descriptor.additional_constraints = f"one of {', '.join(filter(None, choices))}"
    if limits:
        descriptor.additional_constraints = f"from {limits[0]:g} to {limits[1]:g}"
    value = node.declare_parameter(name, default, descriptor).value
    if type(default) is float and type(value) is int:
        value = float(value)
    if not isinstance(value, type(default)):
        raise InputError(f"the parameter {name} must be {_KINDS[type(default)]}, not {value!r}")
    if not _is_allowed(value, choices, limits):
        wanted = descriptor.additional_constraints
        raise InputError(f"the parameter {name} must be {wanted}, not {value!r}")
    return value


def _is_allowed(value: Any, choices: Collection[str], limits: tuple[float, float] | None) -> bool:
    return (not choices or value in choices) and (not limits or limits[0] <= value <= limits[1])


def declare_scenario(node: Node, read: Callable[[str], Scenario] = load_scenario) -> Scenario:
    source = declare(node, "scenario", "", "The fleet's scenario: a file, or a bundled name.")
    if not source:
        raise InputError("the parameter scenario is not set: add --ros-args -p scenario:=FILE")
    scenario = read(source)
    check_drivable(scenario)
    return scenario


def declare_speedup(node: Node) -> float:
    description = "How many times faster than real time /clock runs."
    return declare(node, "speedup", 1.0, description, limits=(0.01, MAX_SPEEDUP))
