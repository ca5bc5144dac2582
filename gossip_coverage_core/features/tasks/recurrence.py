"""Makes each occurrence of the tasks that recur, as it falls due."""

import bisect
import math

from ...agent.memory import Memory
from ...scenario import RecurringTask
from ...scenario.hours import FIRST_DATE
from .occurrences import KnownOccurrences, occurrence_id, task_of

_MOST_EARLY = 300.0
"""Seconds by which a robot whose clock is a little ahead may bring an occurrence forward."""
_PAST_ROUNDING = 1e-6  # s. A date has fewer decimals than the robot's own clock.


class Recurrence:
    """Of those that the robot missed while it was off or had no date, it makes the latest."""

    def __init__(self, memory: Memory, known: KnownOccurrences) -> None:
        self._memory, self._known = memory, known
        self._since = known.since
        self._due: dict[str, float] = {}
        """By name, the date of the next occurrence."""
        known.horizon = self._horizon

    def date_changed(self, now: float) -> None:
        self._known.forget_the_premature()
        self._due.clear()
        self._memory.alarms.set(now, self._make_those_due)

    def follow(self, now: float) -> None:
        """The outage may have turned out longer."""
        if self._known.since < self._since:
            self.date_changed(now)

    def _dates(self) -> tuple[float, ...]:
        """None by a clock that no other has confirmed: it may have booted into the past."""
        ask = self._memory.ask
        return () if ask.date_is_unconfirmed() else ask.dates(self._memory.clock.now)

    def _horizon(self) -> float:
        return max(self._dates(), default=math.inf) + _MOST_EARLY

    def _make_those_due(self, now: float) -> None:
        memory, self._since = self._memory, self._known.since
        if len(dates := self._dates()) != 1:
            return
        for entry in memory.scenario.tasks.recurring:
            if self._due.get(entry.name, -math.inf) <= dates[0]:
                self._due[entry.name] = self._make_latest(now, entry, dates[0])
        to_go = min(self._due.values()) - dates[0]
        memory.alarms.set(now + to_go + _PAST_ROUNDING, self._make_those_due)

    def _make_latest(self, now: float, entry: RecurringTask, date: float) -> float:
        """Returns when the next falls due."""

        def first_from(start: float) -> float:
            return next(entry.dates(start))

        since = max(math.floor(date - (now - self._since)), FIRST_DATE)
        first = first_from(max(since, self._known.latest_date(entry.name) + 1))
        if first > date:
            return first
        seconds = range(int(first), int(date) + 1)
        latest = first_from(seconds[bisect.bisect(seconds, date, key=first_from) - 1])
        if entry.hours is None or entry.hours.holds(date):
            task = task_of(entry, occurrence_id(entry.name, latest))
            self._known.add(now, task, 0.0)
            self._memory.tell.task_requested(now, task.id, task.vertex)
        return first_from(int(latest) + 1)
