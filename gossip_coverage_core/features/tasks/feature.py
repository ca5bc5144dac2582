"""Plugs tasks into the agent."""

from ...agent.contact import Contact
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from .admission import Admission
from .events import TaskCancelled, TaskHeard
from .known_tasks import KnownTasks
from .queue import OpenTask, TaskQueue
from .serve import Serve


class TasksFeature(Feature[list[OpenTask]]):
    part_kinds = (KnownTasks,)

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        known = KnownTasks(memory.clock)
        queue = self._queue = TaskQueue(memory, known)
        admission = self._admission = Admission(memory, known, queue)
        self._serve = Serve(destinations, queue)
        self.parts = [known]
        self.duties = [self._serve]
        self.handlers = {TaskHeard: admission.hear, TaskCancelled: admission.cancel}

    def review(self, now: float) -> None:
        self._admission.review(now)
        self._queue.review(now)

    def has_work_waiting(self, now: float) -> bool:
        return self._serve.is_due(now)

    def status(self, now: float) -> list[OpenTask]:
        return self._queue.open_tasks(now)
