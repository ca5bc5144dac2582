"""The pairwise partitioning rule (Section III-C of the paper).

Two robots divide their union between the pair of centres that serves it best. Each vertex goes to
the centre that reaches it first, and nothing changes unless the cost falls.

With unequal speeds (Remark 3.5) a fast robot could reach a vertex first by driving through the slow
one's territory, which would disconnect its own. So the two fronts block each other, as they do of
their own accord at equal speeds.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from functools import partial
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..graphs.graph import Graph, positive_numbers, vertex_ids
from ..graphs.partition import (
    adjacent_pairs,
    is_connected_partition,
    is_lower,
    one_center_cost,
    territories,
)
from ..graphs.paths import contains, subgraph
from ..kernel.pairs import PairSearch
from ..kernel.support import Budget
from ..support.arrays import Owners, Vertices
from ..support.errors import InputError
from .split import Regions, Speeds, Split, same_regions, union_of
from .standing import Standing

# Of a budget: the first, or the second where that has found no pair. The rest may be needed to show
# that the best pair so far beats the old territories.
SEARCH_SHARES = 0.25, 0.6
# Where checking the regions has taken this much of a budget, no search could get anywhere.
SETUP_SHARE = 0.25
# On fewer vertices, a thread takes longer to start than to do its share.
VERTICES_PER_THREAD = 1000
MOST_THREADS = 32


class UnionSearch:
    """The rule on one union. Where a budget cuts it short, the next `apply` goes on from there."""

    def __init__(
        self,
        graph: Graph,
        union: Vertices,
        speeds: Speeds,
        standing: Standing | None = None,
        threads: int = 1,
    ) -> None:
        self.size = len(union)
        self._graph = graph
        self._speeds = speeds
        self._slow = int(speeds[1] < speeds[0])
        self._search = PairSearch(subgraph(graph, union), min(speeds), max(speeds), threads)
        self._standing = standing

    def apply(self, regions: Regions, budget: Budget) -> Split:
        for share in SEARCH_SHARES:
            budget.share = share
            if best := self._search_on(regions, budget):
                break
        budget.share = 1.0
        if best and best.exact and (same_regions(best.regions, regions) or self._beats(regions)):
            return self._with_centroids(best, budget)

        standing = self._standing_of(regions)
        joining = not all(map(len, regions))
        old = standing.refine(budget, math.inf if best is None or joining else best.cost)
        if not self._search.finished:
            best = self._search_on(regions, budget)
        if best and (joining or is_lower(best.cost, standing.floor())):
            return self._with_centroids(best, budget)
        return old if self._search.finished else dataclasses.replace(old, exact=False)

    def forget_territories(self) -> None:
        """Frees what it knows of their centroids."""
        self._standing = None

    def _search_on(self, regions: Regions, budget: Budget) -> Split | None:
        """The best split so far. None before the first, or where the regions are not adjacent."""
        search = self._search
        search.run(regions[self._slow], budget)
        if search.cost == math.inf:
            return None
        parts, centers = search.split()
        if self._slow:
            parts, centers = parts[::-1], centers[::-1]
        return Split(parts, centers, search.cost, search.finished)

    def _beats(self, regions: Regions) -> bool:
        """Whether the finished search shows that these cost more, with no need of their centroids.

        Regions cost no less than their centroids do as a pair. So at equal speeds they can be as
        good as the best split only around one of the best pairs.
        """
        search, ties = self._search, self._search.ties()
        if ties is None or self._speeds[0] != self._speeds[1] or not all(map(len, regions)):
            return False
        for pair in ties:
            for a, b in (pair, pair[::-1]):
                if contains(regions[0], a) and contains(regions[1], b):
                    cost = sum(map(partial(one_center_cost, self._graph), regions, (a, b)))
                    if not is_lower(search.cost, cost / self._speeds[0]):
                        return False
        return True

    def _with_centroids(self, split: Split, budget: Budget) -> Split:
        """At equal speeds the best pair are their regions' centroids. Else they may not be."""
        if self._speeds[0] == self._speeds[1] or not split.exact:
            return split
        centered = self._standing_of(split.regions).refine(budget)
        return centered if centered.exact else dataclasses.replace(split, exact=False)

    def _standing_of(self, regions: Regions) -> Standing:
        if self._standing is None or not same_regions(self._standing.regions, regions):
            self._standing = Standing(self._graph, regions, self._speeds)
        return self._standing


def pairwise_partition(
    graph: Graph,
    region_i: ArrayLike,
    region_j: ArrayLike,
    budget: float | None = None,
    *,
    speeds: Speeds = (1.0, 1.0),
    threads: int = 1,
) -> Split:
    """The best way for two robots to divide their territories.

    The regions are connected sets of vertex ids that share none. If one is empty, as for a robot
    that joins, the other is divided. `budget` limits the search, in seconds. With `speeds`, the
    cost is travel time. More `threads` find the same answer sooner. Raises InputError on bad input.
    """
    if budget is not None and not (isinstance(budget, Real) and budget >= 0):
        raise InputError(f"budget is {budget!r}: give seconds, or None for no limit")
    if not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads is {threads!r}: give a whole number, 1 or more")
    clock = Budget(budget)
    speed_i, speed_j = positive_numbers(speeds, 2, "speeds").tolist()
    regions = _as_region(graph, region_i, "region_i"), _as_region(graph, region_j, "region_j")
    union = union_of(regions)
    shared = union[1:][union[1:] == union[:-1]]
    if shared.size:
        raise InputError(f"both regions hold vertex {shared[0]}: give each vertex to one robot")
    standing = Standing(graph, regions, (speed_i, speed_j))
    for side, name in enumerate(("region_i", "region_j")):
        if not standing.is_connected(side):
            raise InputError(f"{name} is not connected: give a territory that is in one piece")
    # Setting the search up takes about as long again, and nobody will resume it.
    clock.work, clock.share = len(union), SETUP_SHARE
    if clock.is_spent:
        return dataclasses.replace(standing.refine(clock), exact=False)
    threads = min(threads, 1 + len(union) // VERTICES_PER_THREAD, MOST_THREADS)
    return UnionSearch(graph, union, (speed_i, speed_j), standing, threads).apply(regions, clock)


def is_pairwise_optimal(
    graph: Graph, owner: Owners, speeds: Mapping[int, float] | None = None
) -> bool:
    """Whether the partition is connected, and the rule would change no pair of territories."""
    if not is_connected_partition(graph, owner):
        return False
    territory = territories(owner)
    for i, j in adjacent_pairs(graph, owner):
        regions = territory[i], territory[j]
        pair_speeds = (1.0, 1.0) if speeds is None else (speeds[i], speeds[j])
        split = UnionSearch(graph, union_of(regions), pair_speeds).apply(regions, Budget())
        if not same_regions(split.regions, regions):
            return False
    return True


def _as_region(graph: Graph, vertices: ArrayLike, name: str) -> Vertices:
    region = vertex_ids(vertices, graph.n, name)
    if region.ndim != 1:
        raise InputError(f"{name} has shape {region.shape}: give a flat list of vertex ids")
    if np.any(region[1:] <= region[:-1]):
        region = np.flatnonzero(np.bincount(region)).astype(np.int32)
    return region
