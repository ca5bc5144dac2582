"""The search for the best split of one union, which a budget may cut short."""

from __future__ import annotations

import dataclasses
import math
from functools import partial

from ..graphs.graph import Graph
from ..graphs.partition import (
    is_lower,
    one_center_cost,
)
from ..graphs.paths import contains, subgraph
from ..kernel.pairs import PairSearch
from ..kernel.support import Budget
from ..support.arrays import Vertices
from .split import Regions, Speeds, Split, same_regions
from .standing import Standing

# Of a budget: the first, or the second where that has found no pair. The rest may be needed to show
# that the best pair so far beats the old territories.
SEARCH_SHARES = 0.25, 0.6


class UnionSearch:
    """Where a budget cuts the search short, the next `apply` goes on from there."""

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
