"""A scenario's `faults`, checked against its fleet and its floor."""

import itertools
import math
from collections.abc import Collection, Sequence

from ..scenario import (
    Blockage,
    Closure,
    DeadZone,
    DockFailure,
    Faults,
    Join,
    Leave,
    LostSpell,
    Outage,
    RadioPartition,
    Scenario,
    ScenarioChange,
    WrongClock,
)
from ..site.areas import check_area
from ..support.errors import InputError
from .site import Keys
from .text import nearest, shown

_KINDS = {
    "partitions": RadioPartition,
    "outages": Outage,
    "joins": Join,
    "leaves": Leave,
    "blockages": Blockage,
    "closures": Closure,
    "dead_zones": DeadZone,
    "dock_failures": DockFailure,
    "lost": LostSpell,
    "wrong_clocks": WrongClock,
}


def read_faults(keys: Keys, scenario: Scenario, changes: Sequence[ScenarioChange]) -> Faults:
    """A fault may name a robot or a dock that only one of the `changes` brings."""
    graph, scenarios = scenario.graph, [scenario, *(change.scenario for change in changes)]
    docks = [dock.name for each in scenarios for dock in each.docks]
    lists = {key: tuple(kind(**each) for each in keys.get(key, ())) for key, kind in _KINDS.items()}
    faults = Faults(**{**keys, **lists, "changes": tuple(changes)})
    _check_robots(faults, {robot.name for each in scenarios for robot in each.robots})
    _check_outages(faults)
    _check_lost_spells(faults)
    if faults.failed_actions + faults.unanswered_actions > 1 + 1e-9:
        raise InputError(
            "faults.failed_actions and faults.unanswered_actions add up to more than 1; lower one"
        )
    for failure in faults.dock_failures:
        check_known("faults", failure.dock, docks, "docks")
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
        name = name if name.isprintable() else shown(name)
        raise InputError(f"{subject} names {name}, which is not in {among}; {fix}")


def _check_outages(faults: Faults) -> None:
    for index, outage in enumerate(faults.outages):
        if outage.lost_saves and not (outage.keeps_state and outage.duration):
            raise InputError(
                f"faults.outages[{index}] has lost_saves, but {outage.robot} never reads its state "
                "again; give a duration, and leave keeps_state true"
            )


def _check_lost_spells(faults: Faults) -> None:
    spells = sorted(faults.lost, key=lambda spell: (spell.robot, spell.at))
    for first, second in itertools.pairwise(spells):
        if first.robot == second.robot and second.at <= first.at + (first.duration or math.inf):
            raise InputError(
                f"faults.lost has {first.robot} get lost at {second.at:g} s, when it is still lost "
                f"from {first.at:g} s; give the first spell a duration that ends before then"
            )


def _check_robots(faults: Faults, fleet: set[str]) -> None:
    for join in faults.joins:
        if join.robot in fleet:
            raise InputError(f"faults.joins adds {join.robot} a second time; give it a new name")
        fleet.add(join.robot)
    named = [name for split in faults.partitions for name in split.robots]
    named += [outage.robot for outage in faults.outages] + [leave.robot for leave in faults.leaves]
    named += [each.robot for each in faults.closures + faults.changes if each.robot]
    named += [spell.robot for spell in faults.lost] + [each.robot for each in faults.wrong_clocks]
    for name in named:
        check_known("faults", name, fleet, "robots")
