"""Does the tasks in the robot's queue."""

from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip


class Serve(Duty):
    urgent = True

    def trip(self, now: float, here: int) -> Trip | None:
        task = self._destinations.ready_task(now)
        if task is None:
            return None
        wait = self._scenario.tasks.service_time
        return Trip("task", task.vertex, wait, task=task, heading=task.heading, action=task.action)

    def is_due(self, now: float) -> bool:
        return bool(self._memory.tasks.queue and self._destinations.ready_task(now))

    def is_outdated(self, now: float, trip: Trip) -> bool:
        """A task of higher priority takes over, unless the robot has got to this one."""
        if trip.task is None or trip.task not in self._memory.tasks.queue:
            return True
        first = self._destinations.ready_task(now)
        on_the_way = self._memory.floor.here != trip.destination
        return on_the_way and first is not None and first.priority > trip.task.priority

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        assert trip.task
        if reached:
            self._memory.tasks.finish(trip.task, "done")
        else:
            self.fail(now, trip, "it lies outside the robot's reach", for_good=False)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        assert trip.task
        if trip.task not in self._memory.tasks.queue:
            return
        if for_good:
            self._memory.tasks.finish(trip.task, "failed", reason)
        else:
            self._memory.tasks.attempt_failed(trip.task, reason)
