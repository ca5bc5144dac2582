"""Idleness: how long each vertex has waited since a robot last stood on it."""

import numpy as np

from .arrays import Floats
from .graph import Graph


class Idleness:
    """Records visits from `start` on, when every vertex counts as just visited. All in seconds."""

    def __init__(self, graph: Graph, start: float = 0.0) -> None:
        self._phi = graph.phi
        self._start = start
        self._visited: Floats = np.full(graph.n, start)
        self._waited = np.zeros(graph.n)  # The integral of each age, up to the last visit.
        self._longest = 0.0

    def visit(self, now: float, vertex: int) -> None:
        age = now - self._visited.item(vertex)
        self._visited[vertex] = now
        self._waited[vertex] += age * age / 2
        self._longest = max(self._longest, age)

    def ages(self, now: float) -> Floats:
        return now - self._visited

    def mean(self, now: float) -> float:
        """The age, averaged over time and over the vertices, weighted by φ."""
        if now <= self._start:
            return 0.0
        waited = self._waited + self.ages(now) ** 2 / 2
        return float(np.average(waited, weights=self._phi)) / (now - self._start)

    def worst(self, now: float) -> float:
        """The longest that any vertex has had to wait."""
        return max(self._longest, float(self.ages(now).max()))
