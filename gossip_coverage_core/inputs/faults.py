"""A scenario's `faults`, checked against its fleet and its floor."""

from collections.abc import Collection, Sequence

from ..graphs.graph import Graph
from ..scenario import (
    Blockage,
    Closure,
    DeadZone,
    Dock,
    DockFailure,
    Faults,
    Join,
    Leave,
    Outage,
    RadioPartition,
    Robot,
)
from ..site.areas import check_area
from ..support.errors import InputError
from .site import Keys
from .text import nearest

_KINDS = {
    "partitions": RadioPartition,
    "outages": Outage,
    "joins": Join,
    "leaves": Leave,
    "blockages": Blockage,
    "closures": Closure,
    "dead_zones": DeadZone,
    "dock_failures": DockFailure,
}


def read_faults(keys: Keys, graph: Graph, robots: Sequence[Robot], docks: Sequence[Dock]) -> Faults:
    lists = {key: tuple(kind(**each) for each in keys.get(key, ())) for key, kind in _KINDS.items()}
    faults = Faults(**{**keys, **lists})
    _check_robots(faults, {robot.name for robot in robots})
    for failure in faults.dock_failures:
        check_known("faults", failure.dock, [dock.name for dock in docks], "docks")
    for key in ("blockages", "closures", "dead_zones"):
        for index, each in enumerate(lists[key]):
            subject = f"faults.{key}[{index}].polygon"
            check_area(graph, each.polygon, subject, may_be_all=key == "dead_zones")
    return faults


def check_known(subject: str, name: str, known: Collection[str], key: str) -> None:
    if name not in known:
        match = nearest(name, known)
        fix = f"did you mean {match}?" if match else f"add it to {key}"
        among = "the fleet" if key == "robots" else key
        raise InputError(f"{subject} names {name}, which is not in {among}; {fix}")


def _check_robots(faults: Faults, fleet: set[str]) -> None:
    for join in faults.joins:
        if join.robot in fleet:
            raise InputError(f"faults.joins adds {join.robot} a second time; give it a new name")
        fleet.add(join.robot)
    named = [name for split in faults.partitions for name in split.robots]
    named += [outage.robot for outage in faults.outages] + [leave.robot for leave in faults.leaves]
    named += [closure.robot for closure in faults.closures if closure.robot]
    for name in named:
        check_known("faults", name, fleet, "robots")
