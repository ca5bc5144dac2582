"""A robot's own share of the tasks that it knows of, and its reports on them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...agent.contact import silence_timeout
from ...agent.memory import Memory
from ...graphs import paths
from ...scenario import Scenario
from .events import Task, TaskReport, TaskStatus
from .known_tasks import KnownTasks

_ATTEMPTS = 3
_LEAST_PATIENCE, _MOST_PATIENCE = 3600.0, 86400.0


def patience_of(scenario: Scenario) -> float:
    """Seconds that a task waits behind closed floor: by default, time for a takeover there."""
    derived = min(max(_LEAST_PATIENCE, 2 * silence_timeout(scenario)), _MOST_PATIENCE)
    return scenario.tasks.patience or derived


class OpenTask(NamedTuple):
    task: Task
    status: TaskStatus
    delay: float
    """Seconds until the robot may set out for it."""


class TaskQueue:
    def __init__(self, memory: Memory, known: KnownTasks) -> None:
        self._patience = patience_of(memory.scenario)
        self._robot = memory.robot.id
        self._known = known
        self._ledger = memory.ledger
        self._floor = memory.floor
        self._alarms = memory.alarms
        self._out = memory.actions
        self._failures: Counter[int] = Counter()
        self._reviewed = -1
        self._cut_off: dict[int, float] = {}
        """Since when each task has been out of reach."""
        self._statuses: dict[Task, TaskStatus] = {}
        """Of the open tasks that it owns, oldest first, as it last reported them."""
        self.ready: list[Task] = []
        """Those that it can do now: the highest priority first, and then the oldest."""

    def open_tasks(self, now: float) -> list[OpenTask]:
        """Those that the robot owns, oldest first."""
        starts = self._known.starts
        return [
            OpenTask(task, status, max(starts.get(task.id, now) - now, 0.0))
            for task, status in self._statuses.items()
        ]

    def count(self, now: float) -> int:
        self.review(now)
        return len(self._statuses)

    def has_reported(self, task: Task) -> bool:
        return task in self._statuses

    def report_again(self, task: Task) -> None:
        """For a sender that repeats its request, as it may have missed the answer."""
        if task in self._statuses:
            self._report(task, self._statuses[task])

    def owns(self, task: Task) -> bool:
        return self._ledger.owner(task.vertex) == self._robot

    def review(self, now: float) -> None:
        """Brings the queue in line with the known tasks and the territory."""
        if self._reviewed != self._revision:
            self._update(now)

    def finish(self, task: Task, status: TaskStatus, reason: str = "") -> None:
        self._known.finish(task.id)
        self._out.append(TaskReport(task, status, reason))

    def attempt_failed(self, task: Task, reason: str) -> None:
        self._failures[task.id] += 1
        if self._failures[task.id] >= _ATTEMPTS:
            self.finish(task, "failed", reason)

    @property
    def _revision(self) -> int:
        return self._known.open_revision + self._ledger.revision + self._floor.revision

    def _update(self, now: float) -> None:
        known = self._known
        next_time = self._give_up_on_the_cut_off(now)
        self._reviewed = self._revision
        before = self._statuses
        self._statuses = {
            task: "waiting" if task.id in self._cut_off else "accepted"
            for task in known.open.values()
            if self.owns(task)
        }
        self.ready = []
        for task, status in self._statuses.items():
            if before.get(task) != status:
                self._report(task, status)
            if (start := known.starts.get(task.id, now)) > now:
                next_time = min(next_time, start)
            elif status == "accepted":
                self.ready.append(task)
        self.ready.sort(key=lambda task: -task.priority)
        for task_id in self._failures.keys() - known.open.keys():
            del self._failures[task_id]
        self._alarms.set(next_time, self._update)

    def _report(self, task: Task, status: TaskStatus) -> None:
        reason = f"it is behind closed floor, and fails after {self._patience:.0f} s"
        self._out.append(TaskReport(task, status, reason if status == "waiting" else ""))

    def _give_up_on_the_cut_off(self, now: float) -> float:
        """Fails tasks that stay behind closed floor. Returns when to look again.

        A task's owner may be dead, or at work on the far side. So the robot nearest to the task
        gives up in the owner's place, but only after twice the time.
        """
        known, floor, next_time = self._known, self._floor, math.inf
        tasks = [task for task in known.open.values() if not floor.can_reach(task.vertex)]
        self._cut_off = {task.id: self._cut_off.get(task.id, now) for task in tasks}
        for task in tasks:
            since = max(self._cut_off[task.id], known.starts.get(task.id, -math.inf))
            patience = self._patience * (1 if self.owns(task) else 2)
            if now < since + patience:
                next_time = min(next_time, since + patience)
            elif self.owns(task):
                self.finish(task, "failed", f"it was behind closed floor for {patience:.0f} s")
            elif self._is_nearest(task):
                self.finish(task, "failed", "it is behind closed floor, with no word of its owner")
        return next_time

    def _is_nearest(self, task: Task) -> bool:
        assert self._floor.reachable is not None
        side = np.flatnonzero(self._floor.reachable).astype(np.int32)
        if not side.size:
            return True
        door = paths.nearest(self._floor.whole, task.vertex, side)
        return self._ledger.owner(door) == self._robot
