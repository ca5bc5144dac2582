"""Drives to the tasks in the robot's queue, and does them."""

from collections.abc import Callable
from itertools import islice

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from .events import Task
from .queue import TaskQueue

_TRIED_FOR_THE_BATTERY = 8
"""Tasks. Each takes a search of the map."""


class Serve(Duty):
    urgent = True

    def __init__(self, destinations: Destinations, queue: TaskQueue) -> None:
        super().__init__(destinations)
        self._queue = queue
        self._shares = self._scenario.tasks.share
        self._trip: Trip | None = None
        """Its latest, until that is over."""
        self._set_out_at = 0.0
        self._has_arrived = False
        self.done_at = 0.0
        """When the service that it is at should end."""
        self.acted_for: set[Task] = set()
        """With sharing, a robot that is called away after a task's action does not repeat it."""
        self.can_finish: Callable[[float, Task], bool] = lambda now, task: True
        self.on_arrived: Callable[[Task], None] = lambda task: None

    @property
    def serving(self) -> Task | None:
        """The task at which the robot has arrived."""
        return self._current if self._has_arrived else None

    @property
    def driving_to(self) -> Task | None:
        """Only once the robot has got going."""
        has_moved = self._memory.moved_at > self._set_out_at
        return self._current if has_moved and not self._has_arrived else None

    @property
    def may_set_out(self) -> bool:
        """Whether no duty that comes first keeps the robot."""
        trip = self._destinations.last_trip
        return trip is None or isinstance(trip.target, Task) or self in self._destinations.above

    @property
    def _current(self) -> Task | None:
        trip = self._trip
        is_on_it = trip is self._destinations.last_trip and not self._memory.paused
        return self._task_of(trip) if trip and is_on_it else None

    def trip(self, now: float, here: int) -> Trip | None:
        task = self._next_task(now)
        if task is None:
            return None
        wait = self._scenario.tasks.service_time
        action = "" if task in self.acted_for else task.action
        trip = self._trip = Trip(
            "task", task.vertex, wait, target=task, heading=task.heading, action=action
        )
        if self._shares:  # Routes are timed by the shortest ways, whoever's floor they cross.
            trip.path = self._memory.bypass.path(here, task.vertex)
        self._set_out_at, self._has_arrived = now, False
        return trip

    def arrive(self, now: float, trip: Trip) -> None:
        self._has_arrived, self.done_at = True, now + trip.wait
        self.on_arrived(self._task_of(trip))

    def acted(self, now: float, trip: Trip) -> None:
        if self._shares:
            self.acted_for = set(filter(self._queue.has_reported, self.acted_for))
            self.acted_for.add(self._task_of(trip))

    def is_due(self, now: float) -> bool:
        return bool(self._queue.ready and self._next_task(now))

    def is_outdated(self, now: float, trip: Trip) -> bool:
        """Until the robot has got to this task, one of higher priority takes over.

        With sharing, so does any that its route puts first.
        """
        if (task := self._task_of(trip)) not in self._queue.ready:
            return True
        if self._memory.floor.here == trip.destination:
            return False
        first = self._next_task(now)
        return first != task if self._shares else bool(first and first.priority > task.priority)

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        self._trip = None
        if reached:
            self._queue.finish(self._task_of(trip), "done")
        else:
            self.fail(now, trip, "it lies outside the robot's reach", for_good=False)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        self._trip = None
        if (task := self._task_of(trip)) not in self._queue.ready:
            return
        if for_good:
            self._queue.finish(task, "failed", reason)
        else:
            self._queue.attempt_failed(task, reason)

    def _next_task(self, now: float) -> Task | None:
        is_set_aside = self._destinations.is_set_aside
        tasks = (task for task in self._queue.ready if not is_set_aside(now, task.vertex))
        for task in islice(tasks, _TRIED_FOR_THE_BATTERY):
            if task == self.serving or self.can_finish(now, task):
                return task
        return None

    def _task_of(self, trip: Trip) -> Task:
        """A trip to an occurrence goes on for the next, or a slow one would never be done."""
        assert isinstance(trip.target, Task)
        return self._queue.current(trip.target)
