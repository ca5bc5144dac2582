"""How a robot is doing, as the JSON that it publishes for people's tools. No robot reads it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from gossip_coverage_core.features.closures import ClosureOrder, Observation, Observations

COUNTED = ("meetings", "exchanges", "takeovers", "tasks_done")


@dataclass(frozen=True)
class RobotStatus:
    """Times count from the moment that it was sent."""

    robot: str
    graph: str
    """The fingerprint, which tells a robot of another fleet."""
    mode: str
    activity: str
    vertices: int
    charge: float | None = None
    dock: str | None = None
    """The one that it is at, or making for."""
    tasks: Sequence[Mapping[str, Any]] = ()
    """The open ones that it owns."""
    reports: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The status and the reason that it gave its latest tasks, by id."""
    refusals: Mapping[str, str] = field(default_factory=dict)
    """Why it refused its latest orders, by stamp."""
    heard: Mapping[str, float] = field(default_factory=dict)
    """Seconds since it last heard each other robot."""
    problems: Sequence[str] = ()
    findings: Observations = field(default_factory=dict)
    """The edges that it knows robots to have found shut."""
    orders: Sequence[ClosureOrder] = ()
    life: str = ""
    """Differs for each start of the robot's node."""
    counts: Mapping[str, int] = field(default_factory=dict)
    """Of all that is `COUNTED`, in this life. A meeting counts for the lower id."""
    rebalancing: bool = False
    """It knows of a move that is pending."""
    commands: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """By stamp, whether it obeyed its latest commands, and what it answered."""

    def to_json(self) -> str:
        findings = [[edge, *each] for edge, each in self.findings.items()]
        orders = [{**_fields(order), "until": _until(order)} for order in self.orders]
        return json.dumps({**_fields(self), "findings": findings, "orders": orders})

    @classmethod
    def from_json(cls, text: str) -> RobotStatus:
        """Raises ValueError on anything else. Keys of a later release are skipped."""
        try:
            values = {"commands": {}, **json.loads(text)}  # Release 0.2 has none.
            known = {each.name: values[each.name] for each in fields(cls)}
            known["findings"] = {
                int(edge): Observation(int(stamp), int(robot), float(time))
                for edge, stamp, robot, time in values["findings"]
            }
            known["charge"] = None if values["charge"] is None else float(values["charge"])
            known["life"], known["counts"] = str(values["life"]), counts_in(values["counts"])
            known["orders"] = [_order(**order) for order in values["orders"]]
        except (KeyError, TypeError, OverflowError) as error:
            raise ValueError(f"not a robot's status: {error}") from None
        return cls(**known)


def counts_in(values: Mapping[str, Any]) -> dict[str, int]:
    return {key: int(values[key]) for key in COUNTED if key in values}


def _fields(record: RobotStatus | ClosureOrder) -> dict[str, Any]:
    return {each.name: getattr(record, each.name) for each in fields(record)}


def _until(order: ClosureOrder) -> float | None:
    """JSON has no infinity. One that has ended has 0 to go."""
    return None if order.until == math.inf else max(order.until, 0.0)


def _order(polygon: list[list[float]], until: float | None, **rest: Any) -> ClosureOrder:
    corners = tuple((float(x), float(y)) for x, y in polygon)
    left = math.inf if until is None else float(until)
    closes, stamp, since = bool(rest["closes"]), int(rest["stamp"]), float(rest["since"])
    return ClosureOrder(corners, closes, stamp, str(rest["by"]), since, left)
