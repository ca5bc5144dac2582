"""Answers each request for a task: the owner of its place accepts or refuses it.

The other robots keep a copy, in case the owner has not heard or the place changes hands. One robot
of those that hear a request, the deputy, answers where no owner can.
"""

from typing import TypeVar

from ...agent.memory import Memory
from .events import Task, TaskCancelled, TaskHeard, TaskReport
from .known_tasks import MAX_OPEN_TASKS, KnownTasks
from .queue import TaskQueue

_ROOM_FOR_COPIES = MAX_OPEN_TASKS * 3 // 4
"""After a burst most copies are of refused tasks. They must not crowd a robot's own out."""
_MAX_COPIES = 5 * MAX_OPEN_TASKS
_TOO_MANY = "too many tasks wait already"

Item = TypeVar("Item")


class Admission:
    def __init__(self, memory: Memory, known: KnownTasks, queue: TaskQueue) -> None:
        self._memory, self._known, self._queue = memory, known, queue
        self._limit = memory.scenario.tasks.queue_limit
        self._followed = -1
        self._copies: dict[int, tuple[Task, float]] = {}
        """Those that wait for room among the known tasks, each with its start."""

    def hear(self, now: float, request: TaskHeard) -> None:
        if request.problem is None:
            self._known.hear(request)
        elif request.deputy_for is not None:
            self._report(TaskReport(request.task, "refused", request.problem))
        if len(self._known.heard) > MAX_OPEN_TASKS:
            self._admit(now, _take_first(self._known.heard))

    def cancel(self, now: float, request: TaskCancelled) -> None:
        """It works for a task that the robot has not heard of yet, too."""
        known, task_id = self._known, request.task_id
        heard, copy = known.heard.pop(task_id, None), self._copies.pop(task_id, None)
        task = known.open.get(task_id)
        if task is None and task_id not in known.finished:
            task = heard.task if heard else copy[0] if copy else None
        if task and (self._queue.owns(task) or self._stands_in(request, task)):
            self._report(TaskReport(task, "cancelled"))
        elif not task and request.deputy_for is not None:
            self._decline(task_id, f"{self._memory.robot.name} knows of no open task {task_id}")
        if task_id not in known.finished:
            known.finish(task_id)

    def review(self, now: float) -> None:
        """Not in a meeting, where the owner of a place is undecided."""
        known = self._known
        while known.heard:
            self._admit(now, _take_first(known.heard))
        if self._copies and self._followed != self._memory.ledger.revision:
            self._refuse_own_copies()
        while self._copies and len(known.open) < _ROOM_FOR_COPIES:
            task, start = _take_first(self._copies)
            known.add(now, task, start - now)

    def _admit(self, now: float, request: TaskHeard) -> None:
        known, task = self._known, request.task
        is_owner, stands_in = self._queue.owns(task), self._stands_in(request, task)
        if task.id in known.finished or known.open.get(task.id, task) != task:
            if is_owner or stands_in:
                self._decline(task.id, f"the id {task.id} has been used: a new task needs its own")
        elif task.id in known.open or task.id in self._copies:
            return  # A repeat, which has had its answer.
        elif is_owner:
            self._take(now, request)
        else:
            self._keep_copy(now, request, answers=stands_in)

    def _take(self, now: float, request: TaskHeard) -> None:
        queue, task = self._queue, request.task
        if (owned := queue.count(now)) >= self._limit:
            queue.finish(task, "refused", f"the queue is full, with {owned} tasks")
        elif len(self._known.open) >= MAX_OPEN_TASKS:
            queue.finish(task, "refused", _TOO_MANY)
        else:
            self._known.add(now, task, request.delay)

    def _keep_copy(self, now: float, request: TaskHeard, *, answers: bool) -> None:
        """A refusal is not remembered, as the owner may have heard and accepted after all."""
        task, cause = request.task, "the owner of the place has not heard it"
        if len(self._copies) < _MAX_COPIES:
            self._copies[task.id] = task, now + request.delay
            answer = TaskReport(task, "waiting", f"{cause}, and it will be passed on")
        else:
            answer = TaskReport(task, "refused", f"{cause}, and {_TOO_MANY}")
        if answers:
            self._report(answer)

    def _refuse_own_copies(self) -> None:
        """Their places have come to this robot, and the last owner may have refused them."""
        known, self._followed = self._known, self._memory.ledger.revision
        for task, _ in list(self._copies.values()):
            if self._queue.owns(task):
                del self._copies[task.id]
                if task.id not in known.open and task.id not in known.finished:
                    self._queue.finish(task, "refused", _TOO_MANY)

    def _stands_in(self, request: TaskHeard | TaskCancelled, task: Task) -> bool:
        return self._memory.ledger.owner(task.vertex) in (request.deputy_for or ())

    def _decline(self, task_id: int, reason: str) -> None:
        """Not in a report, which would overrule what became of the task that has this id."""
        self._memory.notice("refusal", stamp="", id=str(task_id), reason=reason)

    def _report(self, report: TaskReport) -> None:
        self._memory.actions.append(report)


def _take_first(waiting: dict[int, Item]) -> Item:
    return waiting.pop(next(iter(waiting)))
