"""The values of a robot's entry in /diagnostics."""

from collections import Counter
from collections.abc import Iterator, Mapping

from gossip_coverage_core.agent import Agent

from ..ros.robot_status import RobotStatus


def diagnostic_values(
    agent: Agent, status: RobotStatus, names: Mapping[int, str]
) -> dict[str, object]:
    values: dict[str, object] = {
        "mode": agent.mode,
        "activity": status.activity,
        "paused": agent.paused,
        "settled": agent.settled,
        "vertices": status.vertices,
        "open_tasks": len(status.tasks),
        "closed_edges": agent.floor.open.closed_edges.size,
        "closures": "; ".join(_closures(status, names)),
    }
    if agent.shift:
        values["charge"] = "unknown" if status.charge is None else f"{status.charge:.0%}"
        values["dock"] = status.dock or ""
        values["queue"] = ", ".join(names.get(robot, str(robot)) for robot in agent.shift.queue)
    return values


def _closures(status: RobotStatus, names: Mapping[int, str]) -> Iterator[str]:
    for order in status.orders:
        if order.closes and order.until > 0:
            x, y = order.polygon[0]
            yield f"the area at ({x:.1f}, {y:.1f}) by {order.by}, {-order.since:.0f} s ago"
    found = Counter((each.robot, round(-each.time)) for each in status.findings.values())
    for (robot, age), edges in found.items():
        yield f"{edges} edge{'s' * (edges > 1)} by {names.get(robot, robot)}, {age} s ago"
