"""When each robot did not trust its clock, from its own notices."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple

from gossip_coverage_core.scenario.hours import LAST_DATE
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.contents import LoggedFault

_PROBLEMS = {
    "wrong": "its clock is far from the others'",
    "disputed": "clocks disagree, and it cannot tell which is right",
    "unset": "it has no date",
}


class WrongClockSpell(NamedTuple):
    robot: int
    start: float
    end: float | None
    """None where it lasts to the end of the run."""
    problem: str


def wrong_clock_spells(log: RunLog) -> list[WrongClockSpell]:
    spells: list[WrongClockSpell] = []
    lasting: dict[int, int] = {}
    for t, kind, robot, values in log.notices:
        if kind != "clock" or robot is None:
            continue
        if not (problem := _problem(values)) and robot in lasting:
            index = lasting.pop(robot)
            spells[index] = spells[index]._replace(end=t)
        elif problem and robot not in lasting:
            lasting[robot] = len(spells)
            spells.append(WrongClockSpell(robot, t, None, problem))
    return spells


def clocks_as_faults(log: RunLog) -> list[LoggedFault]:
    faults = []
    for robot, start, end, problem in wrong_clock_spells(log):
        faults.append(LoggedFault(start, "clock in doubt", robot, problem))
        if end is not None:
            faults.append(LoggedFault(end, "clock trusted", robot, ""))
    return faults


def _problem(values: Mapping[str, Any]) -> str | None:
    state, error = str(values.get("state")), values.get("error")
    if state == "wrong" and error and isinstance(error, int) and abs(error) < LAST_DATE:
        return f"its clock is {timedelta(seconds=abs(error))} {'ahead' if error > 0 else 'behind'}"
    return _PROBLEMS.get(state)
