"""The values of a robot's entry in /diagnostics."""

from collections import Counter
from collections.abc import Iterator, Mapping

from gossip_coverage_core.agent import Status
from gossip_coverage_core.features.charging import ChargingFeature

from ..ros.robot_status import RobotStatus


def diagnostic_values(
    agent: Status, shown: RobotStatus, names: Mapping[int, str]
) -> dict[str, object]:
    """`shown` is what the robot publishes for people's tools, from the same moment."""
    values: dict[str, object] = {
        "mode": shown.mode,
        "activity": shown.activity,
        "paused": agent.paused,
        "settled": agent.settled,
        "vertices": shown.vertices,
        "open_tasks": len(shown.tasks),
        "closed_edges": agent.open_floor.closed_edges.size,
        "closures": "; ".join(_closures(shown, names)),
    }
    if charging := agent.of(ChargingFeature):
        values["charge"] = "unknown" if shown.charge is None else f"{shown.charge:.0%}"
        values["dock"] = charging.dock or ""
        values["queue"] = ", ".join(names.get(robot, str(robot)) for robot in charging.queue)
    return values


def _closures(status: RobotStatus, names: Mapping[int, str]) -> Iterator[str]:
    for order in status.orders:
        if order.closes and order.until > 0:
            x, y = order.polygon[0]
            yield f"the area at ({x:.1f}, {y:.1f}) by {order.by}, {-order.since:.0f} s ago"
    found = Counter((each.robot, round(-each.time)) for each in status.findings.values())
    for (robot, age), edges in found.items():
        yield f"{edges} edge{'s' * (edges > 1)} by {names.get(robot, robot)}, {age} s ago"
