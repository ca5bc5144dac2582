"""Judges checkpoints by the true times between visits, whichever robots made them.

A robot's own verdict rests on its news of the last visit, which may be old. And no robot reports a
visit that nobody made.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

_OVER = re.compile(r"^(\d{1,12}) s over its period(, as )?")
"""How a robot's reason for a late visit begins."""
_SHORTEST_PERIOD = 1e-3  # s, which is what a log can tell apart
_ROBOTS_AIM_AT = 0.95  # of a period


class CheckpointVisit(NamedTuple):
    t: float
    robot: int | None
    """None for the wait that is `missed` when the run ends."""
    name: str
    status: str
    waited: float
    reason: str
    missed: int = 0
    """Whole periods of this wait that had no visit at all."""
    earlier_visits: int = 0
    """How many the robot knew of."""

    @classmethod
    def from_notice(cls, t: float, robot: int, values: Mapping[str, Any]) -> "CheckpointVisit":
        name, status, reason = (str(values[key]) for key in ("name", "status", "reason"))
        waited = float(values["waited"])
        if not abs(waited) < 1e15:
            raise ValueError(f"{waited} is no wait")
        return cls(t, robot, name, status, waited, reason, 0, int(values.get("earlier_visits", 0)))


@dataclass
class CheckpointTally:
    """Each deadline that passes counts once: as `late` if a visit follows within a period, and
    else as `missed`. Tries that `failed` are no visits, and do not end a wait."""

    name: str
    every: float
    last_visit: float
    """Or when the wait for the first began."""
    done: int = 0
    late: int = 0
    missed: int = 0
    failed: int = 0
    longest_wait: float = 0.0
    last_failure: str = ""
    """Why the latest try failed."""

    def deadlines_in(self, wait: float) -> int:
        return max(math.ceil(round(wait, 3) / self.every) - 1, 0)


class CheckpointJudge:
    """Takes the robots' notices in the order of time, and keeps a tally for each checkpoint.

    Unless it `hears_all`, visits may have been made before `start`, or with no notice.
    """

    def __init__(
        self, periods: Mapping[str, float], start: float = 0.0, *, hears_all: bool = True
    ) -> None:
        self._hears_all = hears_all
        self._known_visits: dict[str, int] = {}
        self._tallies = {
            name: CheckpointTally(name, max(every, _SHORTEST_PERIOD), start)
            for name, every in periods.items()
        }

    def judge(self, told: CheckpointVisit) -> CheckpointVisit:
        """Counts what a robot has told, and returns it with its true wait and status."""
        tally = self._tallies[told.name]
        waited = round(max(told.t - tally.last_visit, 0.0), 3)
        if self._robot_knows_better(told, waited):
            tally.last_visit, waited = told.t - told.waited, told.waited
        known = max(told.earlier_visits, self._known_visits.get(told.name, 0))
        self._known_visits[told.name] = known + (told.status != "failed")
        tally.longest_wait = max(tally.longest_wait, waited)
        if told.status == "failed":
            tally.failed, tally.last_failure = tally.failed + 1, told.reason
            return told._replace(waited=waited)
        tally.last_visit = told.t
        if not (deadlines := tally.deadlines_in(waited)):
            tally.done += 1
            return told._replace(status="done", waited=waited, reason="")
        tally.late, tally.missed = tally.late + 1, tally.missed + deadlines - 1
        why = _OVER.sub("", told.reason)
        reason = f"{waited - tally.every:.0f} s over its period" + (f", as {why}" if why else "")
        return told._replace(status="late", waited=waited, reason=reason, missed=deadlines - 1)

    def open_waits(self, end: float) -> list[CheckpointVisit]:
        """Of the checkpoints that are overdue if the run ends now."""
        waits = []
        for tally in self._tallies.values():
            waited = end - tally.last_visit
            if missed := tally.deadlines_in(waited):
                reason = "overdue at the end" if tally.done or tally.late else "never visited"
                waits.append(
                    CheckpointVisit(end, None, tally.name, "missed", waited, reason, missed)
                )
        return waits

    def tallies(self, end: float) -> list[CheckpointTally]:
        """With the waits that are open if the run ends now."""
        return [
            replace(
                tally,
                missed=tally.missed + tally.deadlines_in(end - tally.last_visit),
                longest_wait=max(tally.longest_wait, end - tally.last_visit),
            )
            for tally in self._tallies.values()
        ]

    def _robot_knows_better(self, told: CheckpointVisit, waited: float) -> bool:
        """It knows of a visit that has no notice, or of a wait that began before the log did."""
        if self._hears_all:
            return False
        if told.earlier_visits > self._known_visits.get(told.name, 0):
            return told.waited < waited or told.name not in self._known_visits
        return told.name not in self._known_visits and told.waited > waited


def total_visits(tallies: Iterable[CheckpointTally]) -> dict[str, int]:
    totals = dict.fromkeys(("done", "late", "failed", "missed"), 0)
    for tally in tallies:
        totals = {status: count + getattr(tally, status) for status, count in totals.items()}
    return totals


def estimate_periods(told: Iterable[CheckpointVisit]) -> dict[str, float]:
    """For logs whose header has none.

    A late visit gives the period to the second, and so does a failure at closed floor. Otherwise it
    is a little over the longest wait after which a robot came in time.
    """
    at_most: dict[str, list[float]] = defaultdict(list)
    rough: dict[str, list[float]] = defaultdict(list)
    for visit in told:
        if over := _OVER.match(visit.reason):
            at_most[visit.name].append(visit.waited - int(over[1]) + 0.5)
        elif visit.reason == "it is behind closed floor":
            at_most[visit.name].append(visit.waited)
        rough[visit.name].append(visit.waited / _ROBOTS_AIM_AT)
    return {name: min(at_most[name], default=max(waits)) for name, waits in rough.items()}
