"""The occurrences of tasks that recur, among the known tasks.

An occurrence's id is a hash of its entry's name, followed by its date. So all robots make the same
task with no word between them, and the id alone tells which occurrence it is.
"""

import hashlib
import math
import struct
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from ...agent.clock import Clock
from ...scenario import RecurringTask, Scenario
from ...scenario.scenario import series_named
from .events import Task
from .known_tasks import MAX_OPEN_TASKS, KnownTasks, TaskNews

_DATE_BITS = 33


class Occurrence(NamedTuple):
    name: str
    date: int


def occurrence_id(name: str, date: float) -> int:
    return series_named(name) << _DATE_BITS | int(date)


def date_of_occurrence(task_id: int) -> int:
    return task_id & (1 << _DATE_BITS) - 1


def occurrence_of(scenario: Scenario, task_id: int) -> Occurrence | None:
    """None for a task that is no occurrence of any of the scenario's."""
    entry = _by_series(scenario.tasks.recurring).get(_series(task_id))
    return Occurrence(entry.name, date_of_occurrence(task_id)) if entry else None


class KnownOccurrences(KnownTasks):
    """Of each entry only the latest occurrence counts. It takes the place of an open one before it.

    Two robots also agree on the latest that is finished. So one that gets a place does not make an
    occurrence again that the last owner has done, though its own clock comes to it only later.
    """

    def __init__(self, clock: Clock, entries: tuple[RecurringTask, ...]) -> None:
        super().__init__(clock)
        self._entries = _by_series(entries)
        self._latest: dict[int, int] = {}
        """For each series, the id of its latest occurrence. That is finished unless it is open."""
        self._finished_digest = -1, 0
        """With the revision that it is for."""
        self.since = clock.now
        """From when on the robot may have missed occurrences: its start, or its last save."""
        self.horizon: Callable[[], float] = lambda: math.inf
        """An occurrence of a later date was made by a wrong clock, and is ignored."""

    def latest_date(self, name: str) -> float:
        latest = self._latest.get(series_named(name))
        return -math.inf if latest is None else date_of_occurrence(latest)

    def in_place_of(self, task: Task) -> int:
        return max(self._latest.get(_series(task.id), 0), task.id)

    def add(self, now: float, task: Task, delay: float) -> None:
        """An occurrence is as this robot's scenario has it, whichever its sender ran."""
        entry = self._entries.get(series := _series(task.id))
        if entry is None:
            super().add(now, task, delay)
            return
        order, before = list(self.open), self._latest.get(series)
        if (before in self.open or len(order) < MAX_OPEN_TASKS) and self._advance_to(task.id):
            super().add(now, task_of(entry, task.id), delay)
            if before in order:  # It must not go to the back of the queue, time after time.
                order[order.index(before)] = task.id
                self.open = {each: self.open[each] for each in order}

    def finish(self, task_id: int) -> None:
        is_ordinary = _series(task_id) not in self._entries
        if is_ordinary or task_id in self.open or self._advance_to(task_id):
            super().finish(task_id)

    def forget_the_premature(self) -> None:
        """For a robot that has learnt the date: a wrong clock may have made or finished some."""
        for series, latest in list(self._latest.items()):
            if date_of_occurrence(latest) > self.horizon():
                self._forget(self._latest.pop(series))
                self.since = self._clock.now  # It no longer knows which it had done before.

    def digest(self, peer: int) -> int:
        if self._finished_digest[0] != self.revision:
            self._finished_digest = self.revision, _digest_of(self._latest_finished())
        return super().digest(peer) ^ self._finished_digest[1]

    def lacked(self, peer: int, shown: TaskNews | None) -> TaskNews | None:
        news = super().lacked(peer, shown) or TaskNews([], [])
        finished = {*news.finished, *self._latest_finished()} - {*(shown.finished if shown else ())}
        return news._replace(finished=sorted(finished)) if news.open or finished else None

    def save(self) -> TaskNews:
        saved = super().save()
        forgotten = [each for each in self._latest_finished() if each not in self.finished]
        return saved._replace(finished=(*forgotten, *saved.finished))

    def restore(self, saved_at: float, saved: TaskNews) -> None:
        self.since = min(self.since, saved_at)
        super().restore(saved_at, saved)

    def backdate(self, saved_at: float, saved: TaskNews) -> None:
        self.since = min(self.since, saved_at)
        super().backdate(saved_at, saved)

    def _advance_to(self, task_id: int) -> bool:
        """Makes it the latest of its series, unless it is old news or premature."""
        before = self._latest.get(_series(task_id), 0)
        if task_id <= before or date_of_occurrence(task_id) > self.horizon():
            return False
        if before:
            self._forget(before)
        self._latest[_series(task_id)] = task_id
        return True

    def _forget(self, task_id: int) -> None:
        self._close(task_id)
        self.finished.pop(task_id, None)

    def _latest_finished(self) -> list[int]:
        return [each for each in self._latest.values() if each not in self.open]


def task_of(entry: RecurringTask, task_id: int) -> Task:
    place = entry.vertex, entry.x, entry.y, entry.heading
    return Task(task_id, *place, entry.action, entry.priority, entry.name)


@lru_cache(2)
def _by_series(entries: tuple[RecurringTask, ...]) -> dict[int, RecurringTask]:
    return {series_named(entry.name): entry for entry in entries}


def _series(task_id: int) -> int:
    return task_id >> _DATE_BITS


def _digest_of(ids: Iterable[int]) -> int:
    packed = b"".join(struct.pack("<Q", each) for each in sorted(ids))
    digest = hashlib.blake2b(packed, digest_size=8).digest()
    return int.from_bytes(digest, "little") if packed else 0
