"""Drives to the tasks in the robot's queue, and does them."""

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from .events import Task
from .queue import TaskQueue


class Serve(Duty):
    urgent = True

    def __init__(self, destinations: Destinations, queue: TaskQueue) -> None:
        super().__init__(destinations)
        self._queue = queue

    def trip(self, now: float, here: int) -> Trip | None:
        task = self._next_task(now)
        if task is None:
            return None
        wait = self._scenario.tasks.service_time
        return Trip(
            "task", task.vertex, wait, target=task, heading=task.heading, action=task.action
        )

    def is_due(self, now: float) -> bool:
        return bool(self._queue.ready and self._next_task(now))

    def is_outdated(self, now: float, trip: Trip) -> bool:
        """A task of higher priority takes over, unless the robot has got to this one."""
        if (task := self._task_of(trip)) not in self._queue.ready:
            return True
        first = self._next_task(now)
        on_the_way = self._memory.floor.here != trip.destination
        return on_the_way and first is not None and first.priority > task.priority

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        if reached:
            self._queue.finish(self._task_of(trip), "done")
        else:
            self.fail(now, trip, "it lies outside the robot's reach", for_good=False)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        if (task := self._task_of(trip)) not in self._queue.ready:
            return
        if for_good:
            self._queue.finish(task, "failed", reason)
        else:
            self._queue.attempt_failed(task, reason)

    def _next_task(self, now: float) -> Task | None:
        for task in self._queue.ready:
            if not self._destinations.is_set_aside(now, task.vertex):
                return task
        return None

    def _task_of(self, trip: Trip) -> Task:
        """A trip to an occurrence goes on for the next, or a slow one would never be done."""
        assert isinstance(trip.target, Task)
        return self._queue.current(trip.target)
