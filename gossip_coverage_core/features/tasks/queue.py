"""A robot's own share of the tasks that it knows of, and its reports on them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...agent.contact import silence_timeout
from ...agent.memory import Memory
from ...graphs import paths
from ...scenario import Scenario
from .events import Task, TaskHeard, TaskReport, TaskStatus
from .known_tasks import MAX_OPEN_TASKS, KnownTasks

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
        self._limit = memory.scenario.tasks.queue_limit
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

    def review(self, now: float) -> None:
        """Accepts or refuses what was heard, and brings the queue in line with the territory."""
        known = self._known
        if self._reviewed != known.revision + self._ledger.revision + self._floor.revision:
            self._update(now)
        while known.heard:
            self._admit(now, known.heard.pop(0))
            self._update(now)

    def finish(self, task: Task, status: TaskStatus, reason: str = "") -> None:
        self._known.finish(task.id)
        self._out.append(TaskReport(task, status, reason))

    def cancel(self, task_id: int) -> None:
        """It works for a task that the robot has not heard of yet, too."""
        task = self._known.open.get(task_id)
        if task and task in self._statuses:
            self.finish(task, "cancelled")
        elif task_id not in self._known.finished:
            self._known.finish(task_id)

    def attempt_failed(self, task: Task, reason: str) -> None:
        self._failures[task.id] += 1
        if self._failures[task.id] >= _ATTEMPTS:
            self.finish(task, "failed", reason)

    def _admit(self, now: float, request: TaskHeard) -> None:
        known, task, problem = self._known, request.task, request.problem
        if task.id in known.open or task.id in known.finished:
            return
        owned = len(self._statuses)
        if not self._owns(task):
            if problem is None:
                known.add(now, task, request.delay)
        elif problem is not None:
            self.finish(task, "refused", problem)
        elif owned >= self._limit or len(known.open) >= MAX_OPEN_TASKS:
            self.finish(task, "refused", f"the queue is full, with {owned} tasks")
        else:
            known.add(now, task, request.delay)

    def _update(self, now: float) -> None:
        known = self._known
        next_time = self._give_up_on_the_cut_off(now)
        self._reviewed = known.revision + self._ledger.revision + self._floor.revision
        before = self._statuses
        self._statuses = {
            task: "waiting" if task.id in self._cut_off else "accepted"
            for task in known.open.values()
            if self._owns(task)
        }
        self.ready = []
        for task, status in self._statuses.items():
            if before.get(task) != status:
                reason = f"it is behind closed floor, and fails after {self._patience:.0f} s"
                self._out.append(TaskReport(task, status, reason if status == "waiting" else ""))
            if (start := known.starts.get(task.id, now)) > now:
                next_time = min(next_time, start)
            elif status == "accepted":
                self.ready.append(task)
        self.ready.sort(key=lambda task: -task.priority)
        for task_id in self._failures.keys() - known.open.keys():
            del self._failures[task_id]
        self._alarms.set(next_time, self._update)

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
            patience = self._patience * (1 if self._owns(task) else 2)
            if now < since + patience:
                next_time = min(next_time, since + patience)
            elif self._owns(task):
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

    def _owns(self, task: Task) -> bool:
        return self._ledger.owner(task.vertex) == self._robot
