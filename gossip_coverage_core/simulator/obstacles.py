"""The blockages that really are on the floor, and what a robot can see of them."""

from collections.abc import Sequence, Set

import numpy as np

from ..features.closures import Saw, in_view
from ..graphs import paths
from ..graphs.open_floor import open_floor
from ..scenario import Scenario
from ..site.areas import floor_outside


class Blockages:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._graph = scenario.graph
        self._views: dict[int, Saw] = {}
        self.floor = open_floor(scenario.graph)
        self.shut: set[tuple[int, int]] = set()
        """Both directions of each blocked edge. It stays the same object."""

    @property
    def changes(self) -> list[float]:
        """The times at which `update` has something to do."""
        blockages = self._scenario.faults.blockages
        ends = [each.at + each.duration for each in blockages if each.duration is not None]
        return sorted({*(each.at for each in blockages), *ends})

    def update(self, now: float) -> None:
        polygons = [
            each.polygon
            for each in self._scenario.faults.blockages
            if each.at <= now and (each.duration is None or now < each.at + each.duration)
        ]
        self.floor = floor_outside(self._graph, polygons)
        self._views.clear()
        self.shut.clear()
        for u, v in self._graph.edges[self.floor.closed_edges].tolist():
            self.shut.update(((u, v), (v, u)))

    def free_spot(self, vertex: int) -> int:
        """Where a robot ends up that stood here when the blockages appeared."""
        if vertex not in self.floor.closed_vertices:
            return vertex
        outside = paths.ring(self._graph, self.floor.closed_vertices)
        return paths.nearest(self._graph, vertex, outside) if outside.size else vertex

    def view(self, vertex: int, phantoms: Set[int] = frozenset()) -> Saw:
        """`phantoms` are the edges that only this robot sees blocked."""
        view = self._true_view(vertex)
        if not phantoms:
            return view
        blocked = [*view.blocked, *(edge for edge in view.clear if edge in phantoms)]
        return Saw(blocked, [edge for edge in view.clear if edge not in phantoms])

    def _true_view(self, vertex: int) -> Saw:
        """No robot sees through a blockage."""
        if vertex not in self._views:
            edges = self._graph.edges_at(in_view(self.floor.graph, vertex, self._scenario))
            blocked = np.intersect1d(edges, self.floor.closed_edges).tolist()
            self._views[vertex] = Saw(blocked, sorted({*edges} - {*blocked}))
        return self._views[vertex]

    def look(self, vertex: int, phantoms: Set[int], edges: Sequence[int]) -> Saw:
        view, asked = self.view(vertex, phantoms), set(edges)
        return Saw([e for e in view.blocked if e in asked], [e for e in view.clear if e in asked])
