"""When each robot knew that it was lost, from its own notices."""

from typing import NamedTuple

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.attendance import STOPS
from gossip_coverage_core.storage.runlog.contents import LoggedFault


class LoggedLostSpell(NamedTuple):
    robot: int
    start: float
    end: float | None
    """None where it lasts to the end of the run."""
    localised: bool
    """Whether the robot said that it was over. One that starts again says nothing."""


def lost_spells(log: RunLog) -> list[LoggedLostSpell]:
    news: list[tuple[float, int | None, str]] = [
        (t, robot, "lost" if values.get("lost") else "localised")
        for t, kind, robot, values in log.notices
        if kind == "localisation"
    ]
    news += [(t, robot, "stopped") for t, kind, robot, _ in log.faults if kind in STOPS]
    spells: dict[int, list[LoggedLostSpell]] = {}
    for t, robot, what in sorted(news, key=lambda each: each[0]):
        if robot is None:
            continue
        own = spells.setdefault(robot, [])
        is_lost = bool(own) and own[-1].end is None
        if what == "lost" and not is_lost:
            own.append(LoggedLostSpell(robot, t, None, False))
        elif what == "stopped" and is_lost:
            own[-1] = own[-1]._replace(end=t)
        elif what == "localised" and own and not own[-1].localised:  # It may only have been silent.
            own[-1] = own[-1]._replace(end=t, localised=True)
    return [spell for own in spells.values() for spell in own]


def spells_as_faults(log: RunLog) -> list[LoggedFault]:
    faults = []
    for robot, start, end, localised in lost_spells(log):
        length = "to the end of the run" if end is None else f"for {end - start:,.0f} s"
        faults.append(LoggedFault(start, "lost", robot, length))
        if localised and end is not None:
            faults.append(LoggedFault(end, "localised", robot, ""))
    return faults
