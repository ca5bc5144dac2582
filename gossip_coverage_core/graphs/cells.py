"""The floor that each of several robots gets to first from its centre, at any speeds.

A robot's *pace* is what a metre costs it. A front spreads from each centre at that pace, and none
crosses another, so each cell is connected. At equal paces these are the Voronoi cells.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..kernel import medians
from ..kernel.network import Network
from ..kernel.support import Budget
from ..support.arrays import Floats, Owners, Vertices
from .graph import Graph
from .paths import as_vertices, distances, subgraph

Layout = Mapping[int, int]
"""Each robot's centre."""
Paces = Mapping[int, float]


def race(network: Network, layout: Layout, paces: Paces) -> tuple[Owners, Floats]:
    """For each vertex, the robot that gets there first, or -1, and what that costs it.

    The faster robot wins a tie, and then the lower centre. Of two on one centre, the lower id runs.
    """
    holders = {layout[robot]: robot for robot in sorted(layout, reverse=True)}
    robots = sorted(holders.values(), key=lambda robot: (paces[robot], layout[robot]))
    centers = as_vertices([layout[robot] for robot in robots])
    if all(paces[robot] == 1 for robot in robots):
        first, times = network.voronoi(centers), network.distances(centers)
    else:
        first, times = medians.race(network, centers, np.array([paces[r] for r in robots], float))
    return np.array([*robots, -1], np.int32)[first], times


class RobotCells:
    """Those of a layout, on a whole graph."""

    def __init__(self, graph: Graph, layout: Layout, paces: Paces) -> None:
        self.graph, self.layout, self.paces = graph, layout, paces
        self.owner, self.times = race(graph.network, layout, paces)

    @property
    def cost(self) -> float:
        """Σ φ · time, over the floor that some robot gets to."""
        return float((self.graph.phi * self.times)[self.owner >= 0].sum())

    def of(self, robot: int) -> Vertices:
        return as_vertices(np.flatnonzero(self.owner == robot))

    def after(self, move: Layout) -> RobotCells:
        return RobotCells(self.graph, {**self.layout, **move}, self.paces)


class LocalSearch:
    """Looks for better centres within some of the cells, while the others stay as they are."""

    def __init__(self, cells: RobotCells, region: Vertices, most: int, seed: int) -> None:
        """`region` is those cells together, and it is to hold at `most` so many centres."""
        graph, network = cells.graph, subgraph(cells.graph, region)
        never = 2 * graph.weights.sum() * max(cells.paces.values())
        self._search: medians.MedianSearch
        self._paced: medians.PacedSearch | None = None
        if all(pace == 1 for pace in cells.paces.values()):
            fixed = np.setdiff1d(list(cells.layout.values()), region)
            caps = np.minimum(distances(graph, fixed)[region], never)
            self._search = medians.MedianSearch(network, caps, most, seed)
        else:
            entries = _entries(cells, region, never)
            self._search = self._paced = medians.PacedSearch(network, *entries, most, seed)

    def improve(
        self, centers: Sequence[int], paces: Sequence[float], kicks: int, budget: Budget
    ) -> tuple[Vertices, float]:
        """The best centres found for these paces, in their order, and the region's cost."""
        if self._paced:
            self._paced.set_paces(paces)
        return self._search.improve(centers, kicks, budget)


def _entries(cells: RobotCells, region: Vertices, never: float) -> tuple[Floats, Floats]:
    """When the first front from outside steps onto each vertex of the region, and its pace."""
    graph = cells.graph
    times, paces = np.full(len(region), never), np.full(len(region), np.inf)
    inside = np.zeros(graph.n, bool)
    inside[region] = True
    crossing = inside[graph.edges[:, 0]] != inside[graph.edges[:, 1]]
    for (u, v), length in zip(graph.edges[crossing].tolist(), graph.weights[crossing], strict=True):
        outer, inner = (v, u) if inside[u] else (u, v)
        at, pace = region.searchsorted(inner), cells.paces[int(cells.owner[outer])]
        entry = cells.times[outer] + pace * length, pace
        times[at], paces[at] = min(entry, (times[at], paces[at]))
    return times, paces
