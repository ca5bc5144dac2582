"""Idleness: how long each vertex has waited since a robot last stood on it, or saw it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..features.patrol.tours import Sight
from ..graphs.graph import Graph
from ..support.arrays import Floats, Vertices


class Idleness:
    """Records visits from `start` on, when every vertex counts as just visited. All in seconds.

    The vertices of `docks` are left out, as closed floor is, because patrols keep off them.
    """

    def __init__(
        self,
        graph: Graph,
        start: float = 0.0,
        sight: Sight | None = None,
        docks: Iterable[int] = (),
    ) -> None:
        self._docks = np.fromiter(docks, np.int32)
        self._phi, self._sight = graph.phi, sight
        self._visited: Floats = np.full(graph.n, start, np.float64)
        self._waited = np.zeros(graph.n)  # The integral of each age, up to the last visit.
        self._longest = np.zeros(graph.n)
        # The same three, for one vertex at a time, at which NumPy is slow.
        self._cells: tuple[Any, ...] = self._visited.data, self._waited.data, self._longest.data
        self._open_phi, self._open_since = float(graph.phi.sum()), start
        self._exposure = 0.0  # The integral of the open floor's φ, up to `_open_since`.
        self._closing: tuple[float, Vertices] | None = start, self._docks

    def close(self, now: float, vertices: Vertices) -> None:
        """These vertices and no others are closed from now on. A closed vertex does not age.

        Only the last call of an instant counts. So floor that closes and opens at once, as when a
        robot starts with old news, does not end its wait.
        """
        if self._closing and self._closing[0] < now:
            self._finish_closing()
        self._closing = now, vertices

    def _finish_closing(self) -> None:
        if not self._closing:
            return
        (now, vertices), self._closing = self._closing, None
        closed = np.zeros(len(self._phi), bool)
        closed[vertices] = closed[self._docks] = True
        changed = closed != np.isinf(self._visited)
        ages = self.ages(now)[changed]
        self._waited[changed] += ages**2 / 2
        self._longest[changed] = np.maximum(self._longest[changed], ages)
        self._visited[changed] = np.where(closed[changed], np.inf, now)
        self._exposure += self._open_phi * (now - self._open_since)
        self._open_phi, self._open_since = float(self._phi[~closed].sum()), now

    def visit(self, now: float, vertex: int) -> None:
        if self._closing and self._closing[0] < now:
            self._finish_closing()
        if self._sight:
            seen = self._sight.seen_from(vertex)
            ages = np.maximum(now - self._visited[seen], 0.0)
            self._visited[seen] = np.maximum(self._visited[seen], now)
            self._waited[seen] += ages * ages / 2
            self._longest[seen] = np.maximum(self._longest[seen], ages)
            return
        visited, waited, longest = self._cells
        if (age := now - visited[vertex]) > 0:
            visited[vertex] = now
            waited[vertex] += age * age / 2
            if age > longest[vertex]:
                longest[vertex] = age

    def ages(self, now: float) -> Floats:
        """Seconds since each vertex was last visited, and 0 where it is closed."""
        self._finish_closing()
        return np.maximum(now - self._visited, 0.0)

    def mean_age(self, now: float) -> float:
        """At this moment, over the open vertices, weighted by φ."""
        return float(self.ages(now) @ self._phi) / (self._open_phi or 1.0)

    def mean(self, now: float) -> float:
        """The age, averaged over time and over the open vertices, weighted by φ."""
        ages = self.ages(now)
        exposure = self._exposure + self._open_phi * (now - self._open_since)
        if exposure <= 0:
            return 0.0
        waited = self._waited + ages**2 / 2
        return float(waited @ self._phi) / exposure

    def longest_waits(self, now: float) -> Floats:
        return np.maximum(self._longest, self.ages(now))

    def worst(self, now: float) -> float:
        """The longest that any vertex has had to wait."""
        return float(self.longest_waits(now).max())
