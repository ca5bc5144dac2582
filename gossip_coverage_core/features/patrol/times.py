"""A time for each vertex, in memory that follows the floor which a robot has been near."""

from itertools import repeat

import numpy as np

from ...support.arrays import Floats, Vertices


class Times(dict[int, float]):
    def of(self, vertices: Vertices) -> Floats:
        """-inf for a vertex that has none."""
        times = map(self.get, vertices.tolist(), repeat(-np.inf))
        return np.fromiter(times, np.float64, vertices.size)

    def stamp(self, vertices: Vertices, now: float) -> None:
        self.update(zip(vertices.tolist(), repeat(now), strict=False))
