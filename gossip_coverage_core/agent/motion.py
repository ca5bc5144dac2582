"""The random destination and wait protocol: pick a destination, drive there, wait, and repeat.

`destinations` picks. This module drives, waits, and cuts a trip short when its reason is gone.
"""

import math

import numpy as np

from ..arrays import Vertices
from ..graph import Graph
from ..scenario import Robot
from .destinations import Destinations
from .events import Action, Drive, Halt
from .memory import Memory
from .route import contains, route
from .trip import Trip

_SECONDS_AFTER_FAILURE = 1.0
"""A navigator that fails every goal at once must not make the agent spin."""


class Motion:
    def __init__(
        self,
        graph: Graph,
        robot: Robot,
        memory: Memory,
        destinations: Destinations,
        out: list[Action],
    ) -> None:
        self._graph = graph
        self._robot = robot
        self._memory = memory
        self._destinations = destinations
        self._out = out
        self._trip: Trip | None = None
        self._path: Vertices = memory.ledger.territory(robot.id)[:0]
        self._territory = self._path
        """As it was when the trip began."""
        self._began = 0.0
        self._goal = 0
        self._driving = False
        self._halted = True
        self.here: int | None = None
        self.wakeup = math.inf
        """When the wait ends."""

    def moved(self, now: float, vertex: int) -> None:
        if vertex != self.here:
            self.here, self._memory.moved_at = vertex, now
            self._destinations.visit(now, vertex)

    def arrived(self, now: float, goal: int) -> None:
        if not (self._driving and goal == self._goal and self._trip):
            return
        self._driving = False
        self.wakeup = now + self._trip.wait
        if self._trip.purpose == "station":  # Both neighbours then set out at the same moment.
            self.wakeup = min(self.wakeup, max(now, self._memory.neighbours.next_overdue))
        # Even where it stopped short, or a patrol would try for ever.
        self._destinations.visit(now, self._trip.destination)

    def drive_failed(self, now: float, goal: int, reason: str) -> None:
        if not (self._driving and goal == self._goal and self._trip):
            return
        self._destinations.set_aside(now, self._trip.destination)
        if self._trip.task:
            self._memory.tasks.attempt_failed(self._trip.task, reason)
        self._trip, self._driving = None, False
        self.wakeup = now + _SECONDS_AFTER_FAILURE

    def halt(self) -> None:
        if not self._halted:  # Even a robot that is only waiting may be stepping aside for others.
            self._out.append(Halt())
        self._halted = True
        self._trip, self._driving, self.wakeup = None, False, math.inf

    def review(self, now: float) -> None:
        """Starts the next trip, where the last one is over or has lost its reason."""
        if self.here is None or self._memory.paused:
            return
        trip = self._trip
        if trip is None:
            if now < self.wakeup < math.inf:
                return
        elif not self._is_outdated(now, trip):
            if now < self.wakeup:
                return
            self._complete(now, trip)
        self._start(now, self.here)

    def _start(self, now: float, here: int) -> None:
        trip = self._destinations.next_trip(now, here)
        if trip is None or trip.purpose == "linger":
            self.halt()
            self.wakeup = now + trip.wait if trip else math.inf
            return
        self._trip, self._began = trip, now
        self._territory = self._memory.ledger.territory(self._robot.id)
        self._path = route(self._graph, here, trip.destination, self._territory, self._robot.reach)
        self._goal += 1
        self._driving, self._halted, self.wakeup = True, False, math.inf
        self._out.append(Drive(self._goal, self._path, trip.task if self._reaches(trip) else None))

    def _complete(self, now: float, trip: Trip) -> None:
        if trip.task and self._reaches(trip):
            self._memory.tasks.done(trip.task)
        elif trip.task:
            self._memory.tasks.attempt_failed(trip.task, "it lies outside the robot's reach")
        elif trip.peer is not None:
            self._memory.neighbours.waited_in_vain(now, trip.peer)
        self._memory.tasks.review()

    def _reaches(self, trip: Trip) -> bool:
        return bool(self._path[-1] == trip.destination)

    def _is_outdated(self, now: float, trip: Trip) -> bool:
        if self._has_lost_ground(trip):
            return True
        if trip.task:
            return trip.task not in self._memory.tasks.queue
        if (
            trip.peer is not None
            and self._memory.neighbours.heard.get(trip.peer, math.inf) > self._began
        ):
            return True
        if trip.purpose == "station" and self._memory.neighbours.unsettled():
            return True
        return trip.purpose != "search" and self._destinations.ready_task(now) is not None

    def _has_lost_ground(self, trip: Trip) -> bool:
        """Whether the territory has changed under the trip, or may have moved its meeting point."""
        territory = self._memory.ledger.territory(self._robot.id)
        if territory is self._territory:
            return False
        before, self._territory = self._territory, territory
        if trip.peer is not None or not (before.size and territory.size):
            return not np.array_equal(before, territory)
        path = self._path.tolist()
        ahead = path[path.index(self.here) :] if self.here in path else path
        return any(contains(before, v) and not contains(territory, v) for v in ahead)
