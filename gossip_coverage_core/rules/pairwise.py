"""The pairwise partitioning rule (Section III-C of the paper).

Two robots divide their union between the pair of centres that serves it best. Each vertex goes to
the centre that reaches it first, and nothing changes unless the cost falls.

With unequal speeds (Remark 3.5) a fast robot could reach a vertex first by driving through the slow
one's territory, which would disconnect its own. So the two fronts block each other, as they do of
their own accord at equal speeds.

`union_search` finds the best pair of centres.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..graphs.graph import Graph, positive_numbers, vertex_ids
from ..graphs.partition import (
    adjacent_pairs,
    is_connected_partition,
    territories,
)
from ..graphs.paths import as_vertices
from ..kernel.support import Budget
from ..support.arrays import Owners, Vertices
from ..support.errors import InputError
from .rule import Rule
from .split import Regions, Speeds, Split, same_regions, union_of
from .standing import Standing
from .union_search import UnionSearch

# Where checking the regions has taken this much of a budget, no search could get anywhere.
SETUP_SHARE = 0.25
# On fewer vertices, a thread takes longer to start than to do its share.
VERTICES_PER_THREAD = 1000
MOST_THREADS = 32

_WORTH_KEEPING = 2000  # vertices
_MOST_KEPT = 12
_finished: dict[tuple[Graph, bytes, Speeds], UnionSearch] = {}
"""The latest long searches in this process, as the simulator's robots and its referee repeat each
other's. A search is taken out while it is in use."""


class PairwiseRule(Rule):
    """Keeps the searches that a budget cut short, and resumes one when its union comes again.

    Convergence needs that: every pair of centres must be tried in the end (Section III-F).
    """

    allows_ties = False

    def __init__(
        self, graph: Graph, budget: float | None = None, *, count_work: bool = False
    ) -> None:
        super().__init__(graph, budget, count_work=count_work)
        self._paused: dict[tuple[bytes, Speeds], UnionSearch] = {}
        # On a floor, the unions of all neighbours cover each vertex about six times.
        self._room = max(12 * graph.n, 100_000)

    def divide(self, regions: Regions, speeds: Speeds = (1.0, 1.0)) -> Split:
        budget = Budget(self._budget, self._count_work)
        regions = as_vertices(regions[0]), as_vertices(regions[1])
        union = union_of(regions)
        key = union.tobytes(), speeds
        if self._budget is None and len(union) >= _WORTH_KEEPING and speeds[0] == speeds[1]:
            return self._divide_once(union, regions, speeds)
        search = self._paused.pop(key, None) or UnionSearch(self._graph, union, speeds)
        split = search.apply(regions, budget)
        if not split.exact:
            self._paused[key] = search
            while sum(paused.size for paused in self._paused.values()) > self._room:
                del self._paused[next(iter(self._paused))]
        return split

    def is_final(self, split: Split, speeds: Speeds) -> bool:
        return split.exact and speeds[0] == speeds[1]

    def _divide_once(self, union: Vertices, regions: Regions, speeds: Speeds) -> Split:
        """At equal speeds the best pair depends on the union alone, however it is divided now."""
        key = self._graph, union.tobytes(), speeds
        search = _finished.pop(key, None) or UnionSearch(self._graph, union, speeds)
        split = search.apply(regions, Budget())
        search.forget_territories()
        _finished[key] = search
        for oldest in list(_finished)[:-_MOST_KEPT]:
            _finished.pop(oldest, None)
        return split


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
