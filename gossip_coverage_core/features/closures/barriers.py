"""Names the closure that keeps a robot from a place."""

from collections.abc import Iterable

import numpy as np

from ...agent.hooks import Barrier
from ...agent.memory import Memory
from ...graphs import paths
from ...site.areas import Area, area_of
from .events import ClosureOrder
from .known import KnownClosures


class Barriers:
    def __init__(self, memory: Memory, known: KnownClosures) -> None:
        self._zones = {polygon: name for name, polygon in memory.scenario.zones.items()}
        self._floor = memory.floor
        self._graph = memory.scenario.graph
        self._known = known
        self._revision = -1
        self._edges: dict[int, int | None] = {}
        """The answers of `_edge_before` for that revision of the floor."""

    def before(self, vertex: int) -> Barrier | None:
        """The area that the vertex lies in, or else what closes the shortest way to it."""
        floor, graph = self._floor, self._graph
        if floor.can_reach(vertex):
            return None
        for order, area in self._orders() if vertex in floor.open.closed_vertices else ():
            if vertex in area.vertices:
                return Barrier(f"lies in {self._name(order)}", "open that", order.until)
        if self._revision != floor.revision:
            self._revision, self._edges = floor.revision, {}
        if vertex not in self._edges:
            self._edges[vertex] = self._edge_before(vertex)
        if (edge := self._edges[vertex]) is None:
            return None
        for order, area in self._orders() if edge in self._known.ordered.closed_edges else ():
            if edge in area.edges:
                return Barrier(f"is cut off by {self._name(order)}", "open that", order.until)
        ends = graph.edges[edge]
        place = f"vertex {ends[0]}" if graph.xy is None else _point(*graph.xy[ends].mean(axis=0))
        return Barrier(f"is cut off by a blockage that a robot found at {place}", "clear that")

    def _edge_before(self, vertex: int) -> int | None:
        """Where the way last leaves the robot's side. The robot can go round what comes before."""
        floor, graph = self._floor, self._graph
        way = None if floor.anchor is None else paths.shortest_path(graph, floor.anchor, vertex)
        if way is None:
            return None
        last = max((step for step, each in enumerate(way) if floor.can_reach(each)), default=0)
        closed = floor.open.closed_edges
        is_there = np.isin(graph.edges[closed], way[last : last + 2]).all(axis=1)
        return next(iter(closed[is_there].tolist()), None)

    def _orders(self) -> Iterable[tuple[ClosureOrder, Area]]:
        """Those in force, the latest first."""
        orders = reversed(self._known.orders.in_force)
        return ((order, area_of(self._graph, order.polygon)) for order in orders)

    def _name(self, order: ClosureOrder) -> str:
        if zone := self._zones.get(order.polygon):
            return f"the zone {zone}, closed by {order.by}"
        return f"the area around {_point(*np.mean(order.polygon, axis=0))}, closed by {order.by}"


def _point(x: float, y: float) -> str:
    return f"({x:.1f}, {y:.1f})"
