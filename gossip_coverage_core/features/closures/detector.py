"""Turns what the robot sees into closures, and opens floor that it sees clear.

An edge that is seen blocked once is only a *doubt*. The robot stops to watch such an edge where it
bars the way, or where it was blocked on an earlier pass too. Only what stays blocked for the whole
watch is closed, so a person who passes closes nothing.
"""

import math
from collections.abc import Iterable

from ...agent.memory import Memory
from ...graphs import paths
from ...graphs.graph import Graph
from ...scenario import Scenario
from ...support.arrays import Vertices
from .events import Look, Saw
from .known import KnownClosures

_RANGE = 1.5  # m along the graph
_GLANCES_PER_WATCH = 15
_EDGES_OF_ONE_ROBOT = 96
"""What one robot may have closed at a time, or else a tenth of all edges if that is more."""


def in_view(graph: Graph, vertex: int, scenario: Scenario) -> Vertices:
    """The vertices whose edges a robot can judge.

    `sight` is a straight line, and a path on a grid can be √2 times as long.
    """
    return paths.ball(graph, vertex, max(_RANGE, math.sqrt(2) * (scenario.sight or 0.0)))


def place_to_look_from(memory: Memory, vertex: int) -> int | None:
    """The vertex itself, or for a dock a place beside it. None where that is too far to judge."""
    spot = memory.bypass.step_off(vertex)
    return (
        spot if spot == vertex or vertex in in_view(memory.graph, spot, memory.scenario) else None
    )


class BlockageDetector:
    def __init__(self, memory: Memory, known: KnownClosures) -> None:
        scenario = self._scenario = memory.scenario
        self._patience = scenario.closing.patience
        self._robot = memory.robot.id
        self._known = known
        self._floor = memory.floor
        self._ask = memory.ask
        self._alarms = memory.alarms
        self._out = memory.actions
        self._limit = max(_EDGES_OF_ONE_ROBOT, len(scenario.graph.edges) // 10)
        self._on_purpose = False
        self._near_closed: set[int] = set()
        self._revision = 0
        self.watching: set[int] = set()
        self.watch_ends = math.inf
        self.has_lost_sight = False
        """Its last look on purpose did not show all the edges that it is watching."""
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
        """Looks at closed and doubtful edges nearby. Unasked, a host reports only blocked ones."""
        self.visited.add(vertex)
        observed = self._known.observed
        if self._revision != observed.revision:
            self._follow_observed()
        if vertex in self._near_closed or self.doubts:
            edges = [e for e in self._edges_in_view() if e in observed.closed or e in self.doubts]
            if edges:
                self._out.append(Look(tuple(edges)))

    def look(self) -> None:
        """Looks around on purpose. The robot is standing, and will watch whatever is blocked."""
        self._on_purpose = True
        self._out.append(Look(tuple(self._edges_in_view())))

    def saw(self, now: float, seen: Saw) -> None:
        observed = self._known.observed
        on_purpose, self._on_purpose = self._on_purpose, False
        if self._ask.is_lost():
            return
        observed.observe(self._robot, observed.closed.keys() & seen.clear, closed=False)
        self.watching.difference_update(seen.clear)
        self._forget(seen.clear)
        self.looked.update(dict.fromkeys(observed.closed.keys() & seen.blocked, now))
        fresh = {*seen.blocked} - observed.closed.keys()
        if not (self._floor.is_in_a_closed_area and (on_purpose or self.watching)):
            fresh.difference_update(self._known.ordered.closed_edges.tolist())
        for edge in fresh:
            self.doubts.setdefault(edge, now)
        if self.watching:
            if on_purpose:
                self.has_lost_sight = not self.watching <= fresh
            if now >= self.watch_ends:
                self._close(self.watching & fresh)
        elif not self.at_limit:
            old = now - self._patience
            if fresh and (on_purpose or any(self.doubts[edge] <= old for edge in fresh)):
                self.watching, self.watch_ends = fresh, now + self._patience
                self.has_lost_sight = False
                self._glance_soon(now)

    def withdraw(self, since: float) -> None:
        """Opens what this robot has closed since that time, and forgets its doubts."""
        observed = self._known.observed
        own = [e for e, o in observed.closed.items() if o.robot == self._robot and o.time >= since]
        observed.observe(self._robot, own, closed=False)
        self.watching, self.doubts = set(), {}

    def _glance(self, now: float) -> None:
        if now > self.watch_ends + self._patience:  # The host has stopped answering.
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
        self._known.observed.observe(self._robot, allowed, closed=True)

    def _forget(self, edges: Iterable[int]) -> None:
        for edge in edges if self.doubts else ():
            self.doubts.pop(edge, None)

    def _allowance(self) -> int:
        """How many more edges it may close. A robot may be lost without knowing it."""
        closed = self._known.observed.closed.values()
        return self._limit - sum(observation.robot == self._robot for observation in closed)

    def _edges_in_view(self) -> list[int]:
        graph, here = self._floor.whole, self._floor.here
        return [] if here is None else graph.edges_at(in_view(graph, here, self._scenario))

    def _follow_observed(self) -> None:
        observed, graph = self._known.observed, self._floor.whole
        self._revision = observed.revision
        ends = paths.as_vertices(sorted({*graph.edges[list(observed.closed)].ravel().tolist()}))
        self._near_closed = {*ends.tolist(), *paths.ring(graph, ends).tolist()}
        self.looked = {edge: t for edge, t in self.looked.items() if edge in observed.closed}
        self._forget(observed.closed)
