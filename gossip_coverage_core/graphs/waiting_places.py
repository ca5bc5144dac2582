"""Where a robot that stands still is least in the way: off junctions, doors and docks.

A vertex is judged by taking the floor near it away, and counting the pieces into which the floor
around that falls. Open floor and a dead end leave one piece, a door or a corridor two, and a
junction more. That is done at three sizes, so a narrow door counts for more than a wide one, and
the middle of a junction for more than its edge.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from ..support.arrays import Vertices
from . import paths
from .bypass import Bypass
from .graph import Graph

# In metres along the graph.
APART = 1.1
"""Between two robots that wait."""
_BODY = 0.3
_CLEARANCES = (0.7, 1.3)
_WAY_ROUND = 2.0
_CLEAR_OF_AVOIDED = 1.5
_FARTHEST_STEP = 3.0

_MOST_WAYS = 3
_NEAR_AVOIDED = 4
"""The hindrance of standing near a dock. A narrow door has 3, and a narrow junction 6."""
_ON_AVOIDED = 100


class WaitingPlaces:
    """Make one with `waiting_places`."""

    def __init__(self, bypass: Bypass) -> None:
        self.bypass = bypass
        self._graph = bypass.graph
        self._hindrances = dict.fromkeys(bypass.avoided.tolist(), _ON_AVOIDED)

    def hindrance(self, vertex: int) -> int:
        """How much a robot that stands here is in the way. 0 for not at all."""
        if vertex not in self._hindrances:
            ways = [_ways_on(self._graph, vertex, radius) for radius in (_BODY, *_CLEARANCES)]
            hindrance = sum(min(max(count, 1), _MOST_WAYS) - 1 for count in ways)
            self._hindrances[vertex] = hindrance + _NEAR_AVOIDED * (vertex in self._near_avoided)
        return self._hindrances[vertex]

    def best(self, near: int, among: Vertices | None = None) -> int:
        """The candidate that is nearest to `near`, or a better one a few steps from that."""
        graph = self._graph
        first = self.bypass.step_off(near) if among is None else paths.nearest(graph, near, among)
        if not self.hindrance(first):
            return first
        return next(self.ranked(first, _FARTHEST_STEP, among))

    def ranked(self, centre: int, radius: float, among: Vertices | None = None) -> Iterator[int]:
        """The candidates around a vertex: the least in the way first, and then the nearest."""
        around = _around(self._graph, centre, radius)
        spots = around[paths.distances(self._graph, [centre], around).argsort(kind="stable")]
        hindering = []
        for spot in (spots if among is None else paths.common(spots, among)).tolist():
            if self.hindrance(spot):
                hindering.append(spot)
            else:
                yield spot
        yield from sorted(hindering, key=self.hindrance)

    @cached_property
    def _near_avoided(self) -> set[int]:
        areas = (_around(self._graph, v, _CLEAR_OF_AVOIDED) for v in self.bypass.avoided.tolist())
        return {vertex for area in areas for vertex in area.tolist()}


@lru_cache(8)
def waiting_places(bypass: Bypass) -> WaitingPlaces:
    return WaitingPlaces(bypass)


def _around(graph: Graph, vertex: int, radius: float) -> Vertices:
    """With its neighbours, which on a graph of lanes may be far away."""
    return np.union1d(paths.ball(graph, vertex, radius), graph.neighbours(vertex))


def _ways_on(graph: Graph, vertex: int, radius: float) -> int:
    """How many ways lead on from a vertex, with no short link between them beyond `radius`.

    A nook, such as the corner of a small room, counts only where the robot's own body shuts it.
    """
    inner = outer = paths.ball(graph, vertex, radius)
    for _ in range(2):  # Two edges lead round a cell of any size.
        outer = np.union1d(outer, paths.ring(graph, outer))
    outer = np.union1d(outer, paths.ball(graph, vertex, radius + _WAY_ROUND))
    around = paths.without(outer, inner)
    pieces = paths.pieces(graph, around) if around.size else []
    if len(pieces) < 2 or radius <= _BODY:
        return len(pieces)
    return sum(paths.without(paths.ring(graph, piece), outer).size > 0 for piece in pieces)
