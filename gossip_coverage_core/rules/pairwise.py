"""The pairwise partitioning rule (Section III-C of the paper)."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Owners
from ..graph import Graph, vertex_ids
from ..kernel.pairs import PairSearch
from ..kernel.support import Budget
from ..partition import adjacent_pairs, centroid, is_connected_partition, is_lower, territories
from ..paths import subgraph
from .split import NO_CENTER, Regions, Speeds, Split, union_of


def pairwise_partition(
    graph: Graph,
    region_i: ArrayLike,
    region_j: ArrayLike,
    budget: float | None = None,
    *,
    speeds: Speeds = (1.0, 1.0),
) -> Split:
    regions = (
        np.unique(vertex_ids(region_i, graph.n, "region_i")),
        np.unique(vertex_ids(region_j, graph.n, "region_j")),
    )
    return best_split(graph, regions, speeds)


def as_it_is(graph: Graph, regions: Regions, speeds: Speeds) -> Split:
    (a, cost_a), (b, cost_b) = (centroid(graph, r) if len(r) else (NO_CENTER, 0.0) for r in regions)
    return Split(regions, (a, b), cost_a / speeds[0] + cost_b / speeds[1], True)


def best_split(graph: Graph, regions: Regions, speeds: Speeds) -> Split:
    old = as_it_is(graph, regions, speeds)
    union = union_of(regions)
    network = subgraph(graph, union)
    if len(union) < 2 or not network.is_connected():
        return old
    search = PairSearch(network, speeds)
    joining = NO_CENTER in old.centers
    if not joining:
        search.suggest(*old.centers)
    search.run(Budget())
    if not is_lower(search.cost, math.inf if joining else old.cost):
        return old
    second = search.sides()
    new = union[~second], union[second]
    if speeds[0] != speeds[1]:
        return as_it_is(graph, new, speeds)
    kept = np.count_nonzero(second[np.searchsorted(union, regions[1])])
    kept += np.count_nonzero(~second[np.searchsorted(union, regions[0])])
    if 2 * kept < len(union):
        return Split(new[::-1], search.centers[::-1], search.cost, True)
    return Split(new, search.centers, search.cost, True)


def is_pairwise_optimal(
    graph: Graph, owner: Owners, speeds: Mapping[int, float] | None = None
) -> bool:
    """Whether the partition is connected, and the rule would change no pair of territories."""
    if not is_connected_partition(graph, owner):
        return False
    regions = territories(owner)
    for i, j in adjacent_pairs(graph, owner):
        pair_speeds = (1.0, 1.0) if speeds is None else (speeds[i], speeds[j])
        split = best_split(graph, (regions[i], regions[j]), pair_speeds)
        if not np.array_equal(split.regions[0], regions[i]):
            return False
    return True
