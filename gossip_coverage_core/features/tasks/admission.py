"""Answers each request for a task: the owner of its place accepts or refuses it.

The other robots keep a copy, in case the owner has not heard or the place changes hands. One robot
of those that hear a request, the deputy, answers where no owner can.
"""

from typing import NamedTuple, TypeVar

from ...agent.memory import Memory
from .events import Task, TaskCancelled, TaskHeard, TaskReport
from .known_tasks import MAX_OPEN_TASKS, KnownTasks, flaw_in, is_an_id
from .queue import TaskQueue

_ROOM_FOR_COPIES = MAX_OPEN_TASKS * 3 // 4
"""After a burst most copies are of refused tasks. They must not crowd a robot's own out."""
_MAX_COPIES = 5 * MAX_OPEN_TASKS
_TOO_MANY = "too many tasks wait already"

Item = TypeVar("Item")


class HeldRequests(NamedTuple):
    """What the next agent still has to answer or pass on, after a change of scenario."""

    unanswered: list[TaskHeard]
    copies: dict[int, tuple[Task, float]]
    promised: set[int]


class Admission:
    def __init__(self, memory: Memory, known: KnownTasks, queue: TaskQueue) -> None:
        self._memory, self._known, self._queue = memory, known, queue
        self._followed = -1
        self._copies: dict[int, tuple[Task, float]] = {}
        """Those that wait for room among the known tasks, each with its start."""
        self._promised: set[int] = set()
        """Those that it has said it will pass on."""
        self._second_hand: list[Task] = []
        """Its own, of which another robot has told it before it heard the request."""
        known.on_learnt = self._learn

    def hear(self, now: float, request: TaskHeard) -> None:
        """All that can be wrong with a request is found here, as it may be admitted on a tick."""
        known, task = self._known, request.task
        first, is_finished = self._find(task.id), task.id in known.finished
        if problem := request.problem or flaw_in(task, request.delay, self._memory.graph.n):
            if request.deputy_for is not None and (first or is_finished):
                self._decline(task.id, problem)
            elif request.deputy_for is not None:
                self._report(TaskReport(task, "refused", problem))
        elif not is_finished and first in (None, task):
            known.hear(request)
            if first is None:
                self._memory.tell.task_requested(now, task.id, task.vertex)
        elif self._answers_for(request, task):
            self._decline(task.id, f"the id {task.id} has been used: a new task needs its own")
        if len(known.heard) > MAX_OPEN_TASKS:
            self._admit(now, _take_first(known.heard))

    def cancel(self, now: float, request: TaskCancelled) -> None:
        """It works for a task that the robot has not heard of yet, too."""
        known, task_id = self._known, request.task_id
        task = None if task_id in known.finished else self._find(task_id)
        if task and (task_id in self._promised or self._answers_for(request, task)):
            self._report(TaskReport(task, "cancelled"))
        elif not task and request.deputy_for is not None:
            unknown = f"{self._memory.robot.name} knows of no open task {task_id}"
            self._decline(task_id, f"{unknown}, and will drop any that it hears of")
        known.heard.pop(task_id, None)
        self._copies.pop(task_id, None)
        if is_an_id(task_id) and task_id not in known.finished:
            known.finish(task_id)

    def review(self, now: float) -> None:
        """Not in a meeting, where the owner of a place is undecided."""
        known = self._known
        if self._second_hand:
            self._refuse_past_the_limit()
        while known.heard:
            self._admit(now, _take_first(known.heard))
        if self._copies and self._followed != self._memory.ledger.revision:
            self._refuse_own_copies()
        while self._copies and len(known.open) < _ROOM_FOR_COPIES:
            task, start = _take_first(self._copies)
            known.add(now, task, start - now)
        if len(self._promised) > MAX_OPEN_TASKS + _MAX_COPIES:
            self._promised &= known.open.keys() | self._copies.keys()

    def held(self) -> HeldRequests:
        return HeldRequests(list(self._known.heard.values()), self._copies, self._promised)

    def carry_on(self, held: HeldRequests) -> None:
        self._copies.update(held.copies)
        self._promised |= held.promised
        for request in held.unanswered:
            self._known.hear(request)

    def _find(self, task_id: int) -> Task | None:
        if request := self._known.heard.get(task_id):
            return request.task
        return (
            self._copies[task_id][0] if task_id in self._copies else self._known.open.get(task_id)
        )

    def _admit(self, now: float, request: TaskHeard) -> None:
        known, queue, task = self._known, self._queue, request.task
        if task.id in known.finished:
            return
        if not queue.holds(task):
            self._keep_copy(now, request)
        elif task.id in known.open:
            queue.report_again(task)
        elif (owned := queue.count(now)) >= self._limit(owned) and queue.counts(task):
            queue.finish(task, "refused", _queue_is_full(owned))
        elif len(known.open) >= MAX_OPEN_TASKS:
            queue.finish(task, "refused", _TOO_MANY)
        else:
            known.add(now, task, request.delay)

    def _keep_copy(self, now: float, request: TaskHeard) -> None:
        """A refusal is not remembered, as the owner may have heard and accepted after all."""
        task, cause = request.task, "the owner of the place has not heard it"
        if not self._find(task.id) and len(self._copies) < _MAX_COPIES:
            self._copies[task.id] = task, now + request.delay
        if not self._answers_for(request, task):
            return
        if self._find(task.id):
            self._promised.add(task.id)
            self._report(TaskReport(task, "waiting", f"{cause}, and it will be passed on"))
        else:
            self._report(TaskReport(task, "refused", f"{cause}, and {_TOO_MANY}"))

    def _learn(self, task: Task) -> None:
        """Tasks come before their floor does, so one that is handed over is not among these."""
        if self._queue.holds(task):
            self._second_hand.append(task)

    def _refuse_past_the_limit(self) -> None:
        """In a burst, the others' copies overtake the requests that the owner has yet to read."""
        queue, tasks, self._second_hand = self._queue, self._second_hand, []
        owned = {
            task for task in self._known.open.values() if queue.holds(task) and queue.counts(task)
        }
        new = [task for task in tasks if task in owned and not queue.has_reported(task)]
        held, limit = len(owned) - len(new), self._limit(len(owned))
        for task in new[max(limit - held, 0) :]:
            self._known.heard.pop(task.id, None)
            queue.finish(task, "refused", _queue_is_full(max(limit, held)))

    def _refuse_own_copies(self) -> None:
        """Their places have come to this robot, and the last owner may have refused them."""
        known, self._followed = self._known, self._memory.ledger.revision
        for task, _ in list(self._copies.values()):
            if self._queue.holds(task):
                del self._copies[task.id]
                if task.id not in known.open and task.id not in known.finished:
                    self._queue.finish(task, "refused", _TOO_MANY)

    def _answers_for(self, request: TaskHeard | TaskCancelled, task: Task) -> bool:
        holder = self._queue.holder(task)
        return holder == self._memory.robot.id or holder in (request.deputy_for or ())

    def _limit(self, held: int) -> int:
        """For a robot that holds so many. One that shares may also use the others' room.

        That is one more for each robot, which may be idle and its last task not known to be over.
        """
        scenario = self._memory.scenario
        limit = scenario.tasks.queue_limit
        if not scenario.tasks.share:
            return limit
        others = sum(map(self._queue.counts, self._known.open.values())) - held
        return max(limit, (limit + 1) * len(scenario.robots) - others)

    def _decline(self, task_id: int, reason: str) -> None:
        """Not in a report, which would overrule what became of the task that has this id."""
        self._memory.notice("refusal", stamp="", id=str(task_id), reason=reason)

    def _report(self, report: TaskReport) -> None:
        self._memory.actions.append(report)


def _queue_is_full(tasks: int) -> str:
    return f"the queue is full, with {tasks} tasks"


def _take_first(waiting: dict[int, Item]) -> Item:
    return waiting.pop(next(iter(waiting)))
