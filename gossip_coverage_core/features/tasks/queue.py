"""A robot's own share of the tasks that it knows of, and its reports on them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...agent.contact import silence_timeout
from ...agent.hooks import Barrier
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


class QueueHistory(NamedTuple):
    """What the next agent's queue must know, after a change of scenario."""

    failures: Counter[int]
    cut_off: dict[int, float]
    backlog: set[int]
    is_in_touch: bool


class TaskQueue:
    def __init__(self, memory: Memory, known: KnownTasks) -> None:
        self._memory = memory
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
        self._openings: dict[int, str] = {}
        """For each task that waits for working hours or for a zone to open, the reason."""
        self._backlog: set[int] = set()
        """The open tasks that have had such a wait."""
        self._is_in_touch = False
        """Until it has met a neighbour, one may have done an occurrence in its place."""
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
        """Of the tasks that count towards the queue's limit."""
        self.review(now)
        return sum(not (task.name or task.id in self._backlog) for task in self._statuses)

    def counts(self, task: Task) -> bool:
        """The limit is for overload, and so not for what recurs, or has to wait for an opening."""
        return not (task.name or task.id in self._backlog or self._opening_for(task))

    def current(self, task: Task) -> Task:
        """The task, or the open one that has taken its place."""
        return self._known.open.get(self._known.in_place_of(task), task)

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
        memory = self._memory
        if not self._is_in_touch and (
            memory.agreements.has_met_a_neighbour() or not memory.neighbours.ids
        ):
            self._is_in_touch = True
            self.outdate()
        if self._reviewed != self._revision:
            self._update(now)

    def outdate(self) -> None:
        self._reviewed = -1

    def history(self) -> QueueHistory:
        return QueueHistory(self._failures, self._cut_off, self._backlog, self._is_in_touch)

    def carry_on(self, history: QueueHistory) -> None:
        self._failures, self._cut_off, self._backlog, self._is_in_touch = history
        self.outdate()

    def finish(self, task: Task, status: TaskStatus, reason: str = "") -> None:
        self._known.finish(task.id)
        self._statuses.pop(task, None)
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
        next_time = min(self._note_openings(now), self._give_up_on_the_cut_off(now))
        self._reviewed = self._revision
        before = self._statuses
        self._report_the_replaced()
        waiting = self._cut_off.keys() | self._openings.keys()
        self._statuses = {
            task: "waiting" if task.id in waiting else "accepted"
            for task in known.open.values()
            if self.owns(task)
        }
        self.ready = []
        for task, status in self._statuses.items():
            if before.get(task) != status:
                self._report(task, status)
            if (start := known.starts.get(task.id, now)) > now:
                next_time = min(next_time, start)
            elif self._floor.can_reach(task.vertex) and (self._is_in_touch or not task.name):
                self.ready.append(task)
        self.ready.sort(key=lambda task: -task.priority)
        for task_id in self._failures.keys() - known.open.keys():
            del self._failures[task_id]
        self._backlog = self._backlog & known.open.keys() | self._openings.keys()
        self._alarms.set(next_time, self._update)

    def _report(self, task: Task, status: TaskStatus) -> None:
        reason = f"it is behind closed floor, and fails after {self._patience:.0f} s"
        reason = self._openings.get(task.id, reason)
        self._out.append(TaskReport(task, status, reason if status == "waiting" else ""))

    def _report_the_replaced(self) -> None:
        for task in self._statuses:
            if self._known.in_place_of(task) == task.id:
                continue
            if task.id in self._backlog:
                self._out.append(TaskReport(task, "cancelled", "the next fell due as it waited"))
            else:
                self._out.append(TaskReport(task, "failed", "the next fell due before it was done"))

    def _note_openings(self, now: float) -> float:
        """Returns when to look again: other closures may keep the floor as it is at an opening."""
        barriers = {task.id: self._opening_for(task) for task in self._known.open.values()}
        waits = {task_id: barrier for task_id, barrier in barriers.items() if barrier}
        self._openings = {task_id: f"it {barrier.cause}" for task_id, barrier in waits.items()}
        return min((each.until for each in waits.values() if each.until > now), default=math.inf)

    def _opening_for(self, task: Task) -> Barrier | None:
        """What keeps the robot from the task by the clock alone."""
        ask = self._memory.ask
        if (until := ask.rests_until()) is not None:
            return Barrier("waits for working hours", "", until)
        barrier = ask.barrier_to(task.vertex) if self._memory.scenario.zone_hours else None
        return barrier if barrier and barrier.by_hours else None

    def _give_up_on_the_cut_off(self, now: float) -> float:
        """Fails tasks that stay behind closed floor. Returns when to look again.

        A task's owner may be dead, or at work on the far side. So the robot nearest to the task
        gives up in the owner's place, but only after twice the time.
        """
        known, next_time = self._known, math.inf
        tasks = [task for task in known.open.values() if self._is_cut_off(task)]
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

    def _is_cut_off(self, task: Task) -> bool:
        """Until it knows its place, a robot cannot tell that a task is within reach again."""
        floor = self._floor
        still = floor.here is None and floor.reachable is not None and task.id in self._cut_off
        return task.id not in self._openings and (still or not floor.can_reach(task.vertex))

    def _is_nearest(self, task: Task) -> bool:
        assert self._floor.reachable is not None
        side = np.flatnonzero(self._floor.reachable).astype(np.int32)
        if not side.size:
            return True
        door = paths.nearest(self._floor.whole, task.vertex, side)
        return self._ledger.owner(door) == self._robot
