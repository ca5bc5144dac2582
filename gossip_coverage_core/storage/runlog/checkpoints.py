"""Judges checkpoints by the true times between visits, whichever robots made them.

A robot's own verdict rests on its news of the last visit, which may be old. And no robot reports a
visit that nobody made.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .logged_scenario import LoggedCheckpoint, finite
from .run_calendar import RunCalendar, gaps_between, seconds_in

_OVER = re.compile(r"^(\d{1,12}) s over its period(, as )?")
"""How a robot's reason for a late visit begins."""
_SHORTEST_PERIOD = 1e-3  # s, which is what a log can tell apart
_ROBOTS_AIM_AT = 0.95  # of a period
_SECONDS_TO_START = 120.0


class DeadlineSeries(NamedTuple):
    """So many, a period apart."""

    first: float
    every: float
    number: int

    @property
    def last(self) -> float:
        return self.first + (self.number - 1) * self.every

    def before(self, t: float) -> int:
        """How many of them."""
        return math.ceil(min(max(round(t - self.first, 3) / self.every, 0), self.number))


class CheckpointVisit(NamedTuple):
    t: float
    robot: int | None
    """None for a wait that is `missed` when the run ends, or the checkpoint is changed."""
    name: str
    status: str
    waited: float
    reason: str
    missed: int = 0
    """Whole periods of this wait that had no visit at all."""
    earlier_visits: int = 0
    """How many the robot knew of."""
    excused: float = 0.0
    """Seconds of this wait in which no visit was owed."""
    deadlines: tuple[DeadlineSeries, ...] = ()
    """Those that passed in this wait. The first were `missed`, and a late visit is for the last."""

    @classmethod
    def from_notice(cls, t: float, robot: int, values: Mapping[str, Any]) -> "CheckpointVisit":
        name, status, reason = (str(values[key]) for key in ("name", "status", "reason"))
        waited = float(values["waited"])
        if not abs(waited) < 1e15:
            raise ValueError(f"{waited} is no wait")
        return cls(t, robot, name, status, waited, reason, 0, int(values.get("earlier_visits", 0)))


@dataclass
class CheckpointTally:
    """Each deadline that passes counts once: as `late` if a visit comes before the next, and
    else as `missed`. Tries that `failed` are no visits, and do not end a wait."""

    name: str
    every: float
    done: int = 0
    late: int = 0
    missed: int = 0
    failed: int = 0
    excused: int = 0
    """Whole periods in `excused_time`."""
    excused_time: float = 0.0
    longest_wait: float = 0.0
    """Less the time that was excused."""
    last_failure: str = ""
    """Why the latest try failed."""


class OpenWait(NamedTuple):
    """A checkpoint's wait for its next visit, as reckoned up to some time."""

    since: float
    """The last visit, or when the wait for the first began."""
    due_from: float
    """That, or the last deadline that has passed."""
    opened: float
    """The end of its latest excused time, and `since` if it has had none."""
    overdue_since: float | None = None
    """The first deadline that has passed."""
    excused: float = 0.0
    """Seconds."""
    earlier_visits: int | None = None
    """The most that robots have told of. None while none has told of the checkpoint."""

    @classmethod
    def begin(cls, t: float, earlier_visits: int | None = None) -> "OpenWait":
        return cls(t, t, t, earlier_visits=earlier_visits)

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "OpenWait":
        since, due_from, opened, overdue, excused, visits = (values[key] for key in cls._fields)
        overdue = None if overdue is None else finite(overdue)
        visits = None if visits is None else int(visits)
        return cls(
            finite(since), finite(due_from), finite(opened), overdue, finite(excused), visits
        )

    def shifted(self, seconds: float) -> "OpenWait":
        since, due_from, opened, overdue, excused, visits = self
        overdue = None if overdue is None else overdue + seconds
        return OpenWait(
            since + seconds, due_from + seconds, opened + seconds, overdue, excused, visits
        )


class CheckpointJudge:
    """Takes the robots' notices in the order of time, and keeps a tally for each checkpoint.

    Unless it `hears_all`, visits may have been made before the start, or with no notice. The
    `unlisted` are periods of checkpoints that the calendar knows nothing of.
    """

    def __init__(
        self,
        calendar: RunCalendar,
        unlisted: Mapping[str, float] | None = None,
        *,
        hears_all: bool = True,
    ) -> None:
        self._calendar, self._hears_all = calendar, hears_all
        self._tallies: dict[str, CheckpointTally] = {}
        self._waits: dict[str, OpenWait] = {}
        self._broken_off: list[CheckpointVisit] = []
        self._listed: Mapping[str, LoggedCheckpoint] = {}
        self._periods_followed = 0
        self._follow_changes(math.ulp(0.0))
        for name, every in (unlisted or {}).items():
            self._begin(0.0, name, every)

    def await_fleet(self, first_heard: Sequence[float]) -> None:
        """A monitor may have started long before the robots, which come up one by one."""
        start = min(max(first_heard), min(first_heard) + _SECONDS_TO_START)
        for name, wait in self._waits.items():
            if wait.earlier_visits is None and wait.since < start:
                self._waits[name] = OpenWait.begin(start)

    def carry_on(self, waits: Mapping[str, OpenWait]) -> None:
        """From `waits_to_carry` of the log before."""
        self._waits.update((name, wait) for name, wait in waits.items() if name in self._waits)

    def judge(self, told: CheckpointVisit) -> CheckpointVisit:
        """Counts what a robot has told, and returns it with its true wait and status."""
        self._follow_changes(told.t)
        if (wait := self._waits.get(told.name)) is None:  # The robot runs another scenario.
            return told
        tally = self._tallies[told.name]
        waited = round(max(told.t - wait.since, 0.0), 3)
        if self._robot_knows_better(told, wait, waited):
            since, waited = told.t - told.waited, told.waited
            wait = OpenWait.begin(since, wait.earlier_visits)
        known = max(told.earlier_visits, wait.earlier_visits or 0)
        deadlines, reckoned = self._reckon(told.name, wait, told.t)
        told = told._replace(waited=waited, excused=reckoned.excused)
        tally.longest_wait = max(tally.longest_wait, waited - told.excused)
        if told.status == "failed":
            self._waits[told.name] = wait._replace(earlier_visits=known)
            if self._calendar.is_excused(told.name, told.t):
                return told._replace(status="excused")
            tally.failed, tally.last_failure = tally.failed + 1, told.reason
            return told
        self._waits[told.name] = OpenWait.begin(told.t, known + 1)
        if (overdue_since := reckoned.overdue_since) is None:
            tally.done += 1
            return told._replace(status="done", reason="")
        missed = _number_of(deadlines) - 1
        tally.late, tally.missed = tally.late + 1, tally.missed + missed
        over = told.t - overdue_since - self._excused(told.name, overdue_since, told.t)
        why = _OVER.sub("", told.reason)
        reason = f"{over:.0f} s over its period" + (f", as {why}" if why else "")
        return told._replace(status="late", reason=reason, missed=missed, deadlines=deadlines)

    def missed_waits(self, end: float, *, goes_on: bool = False) -> list[CheckpointVisit]:
        """Those that no visit ended, if the log ends now. Where the run `goes_on` in another log,
        a wait's last deadline is left to that, as a late visit may yet come."""
        return [wait for wait in self.overdue_waits(end, goes_on=goes_on) if wait.missed]

    def overdue_waits(self, end: float, *, goes_on: bool = False) -> list[CheckpointVisit]:
        """As `missed_waits`, with those whose only deadline is left to the next log."""
        self._follow_changes(end)
        waits = (self._missed_wait(end, name, "at the end", goes_on) for name in self._waits)
        return [*self._broken_off, *(wait for wait in waits if wait.deadlines)]

    def tallies(self, end: float, *, goes_on: bool = False) -> list[CheckpointTally]:
        """With the waits that are open if the log ends now."""
        self._follow_changes(end)
        tallies = []
        for name, counted in self._tallies.items():
            tallies.append(tally := replace(counted, excused_time=self._excused(name, 0.0, end)))
            tally.excused = int(round(tally.excused_time, 3) / tally.every)
            if name in self._waits:
                _count(tally, self._missed_wait(end, name, "at the end", goes_on))
        return tallies

    def waits_to_carry(self, end: float) -> dict[str, OpenWait]:
        self._follow_changes(end)
        self._waits = {name: self._reckon(name, w, end)[1] for name, w in self._waits.items()}
        return dict(self._waits)

    def _follow_changes(self, t: float) -> None:
        """A checkpoint that is added, moved or given another period begins a new wait."""
        for since, scenario, _ in self._calendar.periods[self._periods_followed :]:
            if since >= t:
                return
            self._periods_followed += 1
            before, after = self._listed, scenario.checkpoints
            kept = {name for name in before.keys() & after if before[name].is_like(after[name])}
            for name in (name for name in before if name not in kept):
                when = f"when it was {'changed' if name in after else 'removed'}"
                _count(self._tallies[name], wait := self._missed_wait(since, name, when, False))
                self._broken_off += [wait] * bool(wait.missed)
                del self._waits[name]
            for name in (name for name in after if name not in kept):
                self._begin(since, name, after[name].every)
                if name in before:  # Robots go on counting the old wait, and do not know better.
                    self._waits[name] = OpenWait.begin(since, earlier_visits=0)
            self._listed = after

    def _begin(self, t: float, name: str, every: float) -> None:
        tally = self._tallies.setdefault(name, CheckpointTally(name, every))
        tally.every = max(every, _SHORTEST_PERIOD)
        self._waits[name] = OpenWait.begin(t)

    def _missed_wait(self, t: float, name: str, when: str, goes_on: bool) -> CheckpointVisit:
        deadlines, wait = self._reckon(name, self._waits[name], t)
        tally, missed = self._tallies[name], max(_number_of(deadlines) - goes_on, 0)
        was_visited = tally.done or tally.late or wait.since < 0
        reason = f"overdue {when}" if was_visited else "never visited"
        waited, excused = t - wait.since, wait.excused
        return CheckpointVisit(
            t, None, name, "missed", waited, reason, missed, 0, excused, deadlines
        )

    def _reckon(
        self, name: str, wait: OpenWait, t: float
    ) -> tuple[tuple[DeadlineSeries, ...], OpenWait]:
        """The deadlines that have passed and are not yet counted, and the wait as it stands.

        A checkpoint has a whole period from each opening. But a visit that would have been due
        before a closing is still due by then. None falls due while robots clear a zone.
        """
        every, due_from, first = self._tallies[name].every, wait.due_from, wait.overdue_since
        deadlines = [] if first is None else [DeadlineSeries(due_from, every, 1)]
        excused = self._calendar.excused(name, wait.opened, t)
        not_due = self._calendar.excused(name, wait.opened, t, with_clearing=True)
        for opens, closes in gaps_between(not_due, wait.opened, t):
            start = max(due_from, opens)
            if closes == t:
                passed = math.ceil(round(t - start, 3) / every) - 1
            else:
                passed = max(int((closes - start) / every), due_from + every <= closes)
            if passed > 0:
                deadlines.append(DeadlineSeries(min(start + every, closes), every, passed))
                first = deadlines[0].first if first is None else first
                due_from = min(start + passed * every, closes)
        return tuple(deadlines), wait._replace(
            due_from=due_from,
            opened=excused[-1].end if excused else wait.opened,
            overdue_since=first,
            excused=wait.excused + seconds_in(excused),
        )

    def _excused(self, name: str, start: float, end: float) -> float:
        return seconds_in(self._calendar.excused(name, start, end))

    def _robot_knows_better(self, told: CheckpointVisit, wait: OpenWait, waited: float) -> bool:
        """It knows of a visit that has no notice, or of a wait that began before the log did."""
        if self._hears_all:
            return False
        if wait.earlier_visits is None:
            return told.earlier_visits > 0 or told.waited > waited
        return told.earlier_visits > wait.earlier_visits and told.waited < waited


def _number_of(deadlines: Iterable[DeadlineSeries]) -> int:
    return sum(each.number for each in deadlines)


def _count(tally: CheckpointTally, wait: CheckpointVisit) -> None:
    tally.missed += wait.missed
    tally.longest_wait = max(tally.longest_wait, wait.waited - wait.excused)


def total_visits(tallies: Sequence[CheckpointTally]) -> dict[str, int]:
    """With `excused` only where any time was."""
    statuses = ["done", "late", "failed", "missed"]
    statuses += ["excused"] * any(tally.excused_time for tally in tallies)
    return {status: sum(getattr(tally, status) for tally in tallies) for status in statuses}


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
