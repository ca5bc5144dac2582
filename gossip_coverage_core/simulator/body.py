"""A simulated robot's wheels: it moves along the graph's edges at its speed (capability C3)."""

import functools
from collections.abc import Callable

from ..agent.events import Arrived, Drive, Event, Moved
from ..graph import Graph
from ..scenario import Robot
from .timeline import Timeline

_REMEMBERED_EDGES = 512


class Body:
    """It counts as being at a vertex until it reaches the next. Robots pass through each other."""

    def __init__(
        self, graph: Graph, robot: Robot, timeline: Timeline, tell: Callable[[Event], None]
    ) -> None:
        self._length = functools.lru_cache(_REMEMBERED_EDGES)(graph.weight)
        self._speed = robot.speed
        self._timeline = timeline
        self._tell = tell
        self._ahead: list[int] = []  # The next vertex is last.
        self._goal = 0
        self._leg = 0  # Tells the edge being driven from ones given up.
        self.vertex = robot.start
        self.odometer = 0.0

    def drive(self, order: Drive) -> None:
        ahead = order.path[:0:-1].tolist()
        on_the_way = bool(ahead) and ahead[-1:] == self._ahead[-1:]
        self._ahead, self._goal = ahead, order.goal
        if not on_the_way:
            self._start_leg()

    def halt(self) -> None:
        self._ahead = []
        self._leg += 1

    def _start_leg(self) -> None:
        self._leg += 1
        length = self._length(self.vertex, self._ahead[-1]) if self._ahead else 0.0
        self._timeline.at(
            self._timeline.now + length / self._speed, self._end_leg, self._leg, length
        )

    def _end_leg(self, leg: int, length: float) -> None:
        if leg != self._leg:
            return
        if self._ahead:
            self.vertex = self._ahead.pop()
            self.odometer += length
            self._tell(Moved(self.vertex))
        if self._ahead:
            self._start_leg()
        else:
            self._tell(Arrived(self._goal))
