"""A robot's own share of the tasks that it knows of, and its reports on them."""

from collections import Counter
from typing import NamedTuple

from ...agent.memory import Memory
from .events import Task, TaskReport, TaskStatus
from .known_tasks import KnownTasks
from .loans import THE_OWNER, Loans
from .waits import Waits

_ATTEMPTS = 3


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
    def __init__(self, memory: Memory, known: KnownTasks, loans: Loans) -> None:
        self._memory = memory
        self._waits = Waits(memory, known)
        self._robot = memory.robot.id
        self._known, self._loans = known, loans
        self._ledger = memory.ledger
        self._floor = memory.floor
        self._alarms = memory.alarms
        self._out = memory.actions
        self._failures: Counter[int] = Counter()
        self._reviewed = -1
        self.revision = 0
        """Rises whenever `ready` is made anew."""
        self._is_in_touch = False
        """Until it has met a neighbour, one may have done an occurrence in its place."""
        self._statuses: dict[Task, TaskStatus] = {}
        """Of the open tasks that it holds, oldest first, as it last reported them."""
        self.ready: list[Task] = []
        """Those that it can set out for: the highest priority first, and then the oldest.

        With sharing, they are then put in the order of the robot's route.
        """

    def open_tasks(self, now: float) -> list[OpenTask]:
        """Those that the robot holds, oldest first."""
        starts = self._known.starts
        return [
            OpenTask(task, status, max(starts.get(task.id, now) - now, 0.0))
            for task, status in self._statuses.items()
        ]

    def count(self, now: float) -> int:
        """Of the tasks that count towards the queue's limit."""
        self.review(now)
        return sum(not (task.name or task.id in self._waits.backlog) for task in self._statuses)

    def counts(self, task: Task) -> bool:
        """The limit is for overload, and so not for what recurs, or has to wait for an opening."""
        return not (task.name or task.id in self._waits.backlog or self._waits.opening_for(task))

    def current(self, task: Task) -> Task:
        """The task, or the open one that has taken its place."""
        return self._known.open.get(self._known.in_place_of(task), task)

    def has_reported(self, task: Task) -> bool:
        return task in self._statuses

    def report_again(self, task: Task) -> None:
        """For a sender that repeats its request, as it may have missed the answer."""
        if task in self._statuses:
            self._report(task)

    def is_waiting(self, task: Task) -> bool:
        """For an opening, or behind closed floor."""
        return self._statuses.get(task) == "waiting"

    def holder(self, task: Task) -> int:
        holder = self._loans.holder(task.id)
        return self._ledger.owner(task.vertex) if holder == THE_OWNER else holder

    def holds(self, task: Task) -> bool:
        return self.holder(task) == self._robot

    def review(self, now: float) -> None:
        """Brings the queue in line with the known tasks and the territory."""
        memory = self._memory
        if not self._is_in_touch and (
            memory.agreements.has_met_a_neighbour() or not memory.neighbours.ids
        ):
            self._is_in_touch = True
            self.outdate()
        if self._reviewed != self._sources:
            self._update(now)

    def outdate(self) -> None:
        self._reviewed = -1

    def history(self) -> QueueHistory:
        waits = self._waits
        return QueueHistory(self._failures, waits.cut_off, waits.backlog, self._is_in_touch)

    def carry_on(self, history: QueueHistory) -> None:
        self._failures, self._waits.cut_off, self._waits.backlog, self._is_in_touch = history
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
    def _sources(self) -> int:
        """Changes with anything that the queue follows."""
        tasks = self._known.open_revision + self._loans.revision
        return tasks + self._ledger.revision + self._floor.revision

    def _update(self, now: float) -> None:
        known, waits, before = self._known, self._waits, self._statuses
        self._report_the_replaced()
        waits.follow(now)
        for task, reason in waits.to_give_up(now):
            self.finish(task, "failed", reason)
        self._reviewed, next_time = self._sources, waits.next_end(now)
        self._statuses = {
            task: "waiting" if waits.reason_for(task) else "accepted"
            for task in known.open.values()
            if self.holds(task)
        }
        self.ready, self.revision = [], self.revision + 1
        for task, status in self._statuses.items():
            if before.get(task) != status:
                self._report(task)
            if (start := known.starts.get(task.id, now)) > now:
                next_time = min(next_time, start)
            elif self._floor.can_reach(task.vertex) and (self._is_in_touch or not task.name):
                self.ready.append(task)
        self.ready.sort(key=lambda task: -task.priority)
        for task_id in self._failures.keys() - known.open.keys():
            del self._failures[task_id]
        self._alarms.set(next_time, self._update)

    def _report(self, task: Task) -> None:
        self._out.append(TaskReport(task, self._statuses[task], self._waits.reason_for(task)))

    def _report_the_replaced(self) -> None:
        for task in self._statuses:
            if self._known.in_place_of(task) == task.id:
                continue
            if task.id in self._waits.backlog:
                self._out.append(TaskReport(task, "cancelled", "the next fell due as it waited"))
            else:
                self._out.append(TaskReport(task, "failed", "the next fell due before it was done"))
