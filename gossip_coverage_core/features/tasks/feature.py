"""Plugs tasks into the agent."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...agent.contact import Contact
from ...agent.events import Event
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from .admission import Admission, HeldRequests
from .events import TaskCancelled, TaskHeard
from .known_tasks import KnownTasks
from .occurrences import KnownOccurrences
from .queue import OpenTask, QueueHistory, TaskQueue
from .recurrence import Recurrence
from .serve import Serve


@dataclass(frozen=True, slots=True)
class _HandedOver(Event):
    requests: HeldRequests
    history: QueueHistory


class TasksFeature(Feature[list[OpenTask]]):
    part_kinds = (KnownTasks,)

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        known, self._recurrence = KnownTasks(memory.clock), None
        if recurring := memory.scenario.tasks.recurring:
            known = KnownOccurrences(memory.clock, recurring)
            self._recurrence = Recurrence(memory, known)
        queue = self._queue = TaskQueue(memory, known)
        admission = self._admission = Admission(memory, known, queue)
        self._serve = Serve(destinations, queue)
        self.parts = [known]
        self.duties = [self._serve]
        self.handlers = {
            TaskHeard: admission.hear,
            TaskCancelled: admission.cancel,
            _HandedOver: self._carry_on,
        }

    def follow(self, now: float) -> None:
        if self._recurrence:
            self._recurrence.follow(now)

    def date_changed(self, now: float) -> None:
        if self._recurrence:
            self._recurrence.date_changed(now)

    def rest_changed(self, now: float) -> None:
        self._queue.outdate()

    def review(self, now: float) -> None:
        self._admission.review(now)
        self._queue.review(now)

    def has_work_waiting(self, now: float) -> bool:
        return self._serve.is_due(now)

    def status(self, now: float) -> list[OpenTask]:
        return self._queue.open_tasks(now)

    def hand_over(self, now: float) -> Iterable[Event]:
        return [_HandedOver(self._admission.held(), self._queue.history())]

    def _carry_on(self, now: float, old: _HandedOver) -> None:
        self._queue.carry_on(old.history)
        self._admission.carry_on(old.requests)
