"""Range-limited gossip links: the paper's capability (C4)."""

import heapq
import math
import random
from functools import lru_cache

import numpy as np

from ..support.arrays import Vertices
from . import paths
from .graph import Graph

Pair = tuple[int, int]

_CACHED_RANGES = 4096


class Links:
    """Fires each pair's Poisson process while their graph distance is under `comm_range`.

    A pair's next firing is drawn when the two come into range, and dropped if they are out of range
    when it is due. The process has no memory, so this is exact, and distant pairs cost nothing.
    """

    def __init__(
        self, graph: Graph, comm_range: float, comm_rate: float, rng: random.Random
    ) -> None:
        @lru_cache(_CACHED_RANGES)
        def within_range(vertex: int) -> Vertices:
            return paths.ball(graph, vertex, comm_range)

        self._within_range = within_range
        self._rate = comm_rate
        self._rng = rng
        self._vertex: dict[int, int] = {}
        self._range: dict[int, Vertices] = {}
        """Each robot's, as a large fleet outgrows the cache."""
        self._robots_at: dict[int, list[int]] = {}
        self._occupied = np.zeros(graph.n, bool)
        self._firings: list[tuple[float, Pair]] = []
        self._drawn: set[Pair] = set()

    @property
    def next_time(self) -> float:
        """When `due` may next return a pair."""
        return self._firings[0][0] if self._firings else math.inf

    def place(self, now: float, robot: int, vertex: int) -> None:
        self.remove(robot)
        in_range = self._range[robot] = self._within_range(vertex)
        for nearby in in_range[self._occupied.take(in_range)].tolist():
            for other in self._robots_at[nearby]:
                pair = (robot, other) if robot < other else (other, robot)
                if pair not in self._drawn:
                    self._draw(now, pair)
        self._vertex[robot] = vertex
        self._robots_at.setdefault(vertex, []).append(robot)
        self._occupied[vertex] = True

    def remove(self, robot: int) -> None:
        vertex = self._vertex.pop(robot, None)
        if vertex is None:
            return
        if len(robots := self._robots_at[vertex]) > 1:
            robots.remove(robot)
        else:
            del self._robots_at[vertex]
            self._occupied[vertex] = False

    def in_range(self, i: int, j: int) -> bool:
        placed = i in self._vertex and j in self._vertex
        return placed and paths.contains(self._range[i], self._vertex[j])

    def due(self, now: float) -> list[Pair]:
        """The pairs, lower id first, whose process has fired by now. Each appears once."""
        fired, firings = [], self._firings
        while firings and firings[0][0] <= now:
            pair = heapq.heappop(firings)[1]
            self._drawn.remove(pair)
            if self.in_range(*pair):
                fired.append(pair)
        for pair in fired:
            self._draw(now, pair)
        return fired

    def _draw(self, now: float, pair: Pair) -> None:
        self._drawn.add(pair)
        heapq.heappush(self._firings, (now + self._rng.expovariate(self._rate), pair))
