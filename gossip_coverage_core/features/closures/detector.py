"""Turns what the robot sees into closures, and opens floor that it sees clear.

An edge that is seen blocked is a doubt. The robot stops to watch it where it bars the way, or where
it was blocked on an earlier pass too. Only what stays blocked for the whole watch is closed, so
people close nothing.
"""

import math
from collections.abc import Iterable

from ...agent.clock import Alarms
from ...agent.events import Action, Look, Saw
from ...agent.ownership.known_floor import KnownFloor
from ...graphs import paths
from ...graphs.graph import Graph
from ...scenario import Scenario
from ...support.arrays import Vertices

_RANGE = 1.5  # m along the graph
_GLANCES_PER_WATCH = 15
_EDGES_OF_ONE_ROBOT = 96
"""What one robot may have closed at a time, or else a tenth of all edges if that is more."""


def in_view(graph: Graph, vertex: int, scenario: Scenario) -> Vertices:
    """The vertices whose edges a robot can judge. A path to what it sees may be a staircase."""
    return paths.ball(graph, vertex, max(_RANGE, math.sqrt(2) * (scenario.sight or 0.0)))


class BlockageDetector:
    def __init__(
        self, scenario: Scenario, robot: int, floor: KnownFloor, alarms: Alarms, out: list[Action]
    ) -> None:
        self._scenario = scenario
        self._patience = scenario.closing.patience
        self._robot = robot
        self._floor = floor
        self._alarms = alarms
        self._out = out
        self._limit = max(_EDGES_OF_ONE_ROBOT, len(scenario.graph.edges) // 10)
        self._on_purpose = False
        self._watch_ends = math.inf
        self._near_closed: set[int] = set()
        self._revision = 0
        self.watching: set[int] = set()
        self.doubts: dict[int, float] = {}
        """When each was first seen blocked."""
        self.looked: dict[int, float] = {}
        """When each closed edge was last seen."""
        self.visited: set[int] = set()
        """The vertices that it has been on, since someone last cleared this."""

    @property
    def at_limit(self) -> bool:
        return self._allowance() <= 0

    def passes(self, vertex: int) -> None:
        """A host reports what is blocked unasked, but not what is clear."""
        self.visited.add(vertex)
        observed = self._floor.observed
        if self._revision != observed.revision:
            self._follow_observed()
        if vertex in self._near_closed or self.doubts:
            edges = [e for e in self._edges_in_view() if e in observed.closed or e in self.doubts]
            if edges:
                self._out.append(Look(tuple(edges)))

    def look(self) -> None:
        """The robot stands, and will watch whatever is blocked."""
        self._on_purpose = True
        self._out.append(Look(tuple(self._edges_in_view())))

    def saw(self, now: float, sight: Saw) -> None:
        observed = self._floor.observed
        on_purpose, self._on_purpose = self._on_purpose, False
        observed.observe(self._robot, observed.closed.keys() & sight.clear, closed=False)
        self.watching.difference_update(sight.clear)
        self._forget(sight.clear)
        self.looked.update(dict.fromkeys(observed.closed.keys() & sight.blocked, now))
        fresh = {*sight.blocked} - observed.closed.keys()
        if not (self._floor.is_in_a_closed_area and (on_purpose or self.watching)):
            fresh.difference_update(self._floor.ordered.closed_edges.tolist())
        for edge in fresh:
            self.doubts.setdefault(edge, now)
        if self.watching:
            if now >= self._watch_ends:
                self._close(self.watching & fresh)
        elif not self.at_limit:
            old = now - self._patience
            if fresh and (on_purpose or any(self.doubts[edge] <= old for edge in fresh)):
                self.watching, self._watch_ends = fresh, now + self._patience
                self._glance_soon(now)

    def _glance(self, now: float) -> None:
        if now > self._watch_ends + self._patience:  # The host has stopped answering.
            self.watching = set()
        if self.watching:
            self._out.append(Look(tuple(sorted(self.watching))))
            self._glance_soon(now)

    def _glance_soon(self, now: float) -> None:
        self._alarms.set(now + self._patience / _GLANCES_PER_WATCH, self._glance)

    def _close(self, edges: set[int]) -> None:
        self._forget(self.watching)
        self.watching = set()
        allowed = sorted(edges)[: max(self._allowance(), 0)]
        self._floor.observed.observe(self._robot, allowed, closed=True)

    def _forget(self, edges: Iterable[int]) -> None:
        for edge in edges if self.doubts else ():
            self.doubts.pop(edge, None)

    def _allowance(self) -> int:
        """A robot that has lost its place on the map sees walls everywhere."""
        closed = self._floor.observed.closed.values()
        return self._limit - sum(observation.robot == self._robot for observation in closed)

    def _edges_in_view(self) -> list[int]:
        graph, here = self._floor.whole, self._floor.here
        return [] if here is None else graph.edges_at(in_view(graph, here, self._scenario))

    def _follow_observed(self) -> None:
        observed, graph = self._floor.observed, self._floor.whole
        self._revision = observed.revision
        ends = paths.as_vertices(sorted({*graph.edges[list(observed.closed)].ravel().tolist()}))
        self._near_closed = {*ends.tolist(), *paths.ring(graph, ends).tolist()}
        self.looked = {edge: t for edge, t in self.looked.items() if edge in observed.closed}
        self._forget(observed.closed)
