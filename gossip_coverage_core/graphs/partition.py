"""Partitions of a graph and what they cost (Section II of the paper).

A partition is an array that holds each vertex's owner. A negative owner means none. Where centres
come as a sequence, they are in the order of the owners' ids.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..kernel.centroid import CentroidSearch
from ..kernel.support import TOLERANCE, Budget
from ..kernel.support import is_lower as is_lower
from ..support.arrays import Mask, Owners, Vertices
from .graph import Graph
from .paths import as_vertices, distances, subgraph


def territories(owner: Owners) -> dict[int, Vertices]:
    """Each owner's region, in the order of their ids."""
    order = np.argsort(owner, kind="stable").astype(np.int32)
    robots, starts = np.unique(np.asarray(owner)[order], return_index=True)
    regions = zip(robots.tolist(), np.split(order, starts[1:]), strict=True)
    return {robot: region for robot, region in regions if robot >= 0}


def adjacent_pairs(graph: Graph, owner: Owners) -> list[tuple[int, int]]:
    """The owners i < j whose territories share an edge, sorted."""
    ends = np.asarray(owner)[graph.edges]
    crossing = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    return sorted({(i, j) for i, j in crossing.tolist() if i >= 0})


def open_boundary(graph: Graph, region: Vertices) -> Vertices:
    """The vertices of a region that touch another's."""
    return graph.network.border(as_vertices(region), outside=False)


def one_center_cost(graph: Graph, region: Vertices, center: int) -> float:
    """H_one: Σ φ·distance within the region. inf if it is disconnected, or lacks the centre."""
    try:
        return subgraph(graph, region).one_center_cost(center)
    except IndexError:
        return math.inf


def centroid(graph: Graph, region: Vertices) -> tuple[int, float]:
    """The lowest vertex that minimises H_one, and that cost, which is inf if it is disconnected."""
    search = CentroidSearch(subgraph(graph, region))
    search.run(Budget())
    return search.center, search.cost


def multicenter_cost(graph: Graph, owner: Owners, centers: ArrayLike) -> float:
    """H_multicenter: the mean distance, weighted by φ, from a vertex to its owner's centre."""
    served = zip(territories(owner).values(), as_vertices(centers).tolist(), strict=True)
    costs = [one_center_cost(graph, region, center) for region, center in served]
    return math.fsum(costs) / math.fsum(graph.phi)


def expected_cost(graph: Graph, owner: Owners) -> float:
    """H_expected: H_multicenter with each robot at its centroid."""
    costs = [centroid(graph, region)[1] for region in territories(owner).values()]
    return math.fsum(costs) / math.fsum(graph.phi)


def travel_time(graph: Graph, owner: Owners, speeds: Sequence[float]) -> float:
    """H_expected in seconds, with each distance over its owner's speed."""
    times = [centroid(graph, region)[1] / speeds[r] for r, region in territories(owner).items()]
    return math.fsum(times) / math.fsum(graph.phi)


def voronoi(graph: Graph, centers: ArrayLike) -> Owners:
    """Gives each vertex to the index of its nearest centre, and a tie to the lower index."""
    return graph.network.voronoi(as_vertices(centers))


def is_connected_partition(graph: Graph, owner: Owners) -> bool:
    """Whether every vertex has an owner, and every territory is connected."""
    if len(owner) != graph.n or np.min(owner) < 0:
        return False
    return all(subgraph(graph, region).is_connected() for region in territories(owner).values())


def is_centroidal_voronoi(graph: Graph, owner: Owners) -> bool:
    """Whether some choice of centroids has this partition as a Voronoi partition.

    Any vertex that minimises H_one counts, not only the lowest. So this searches from every vertex.
    """
    if not is_connected_partition(graph, owner):
        return False
    regions = territories(owner).values()
    choices = [(region, center) for region in regions for center in _all_centroids(graph, region)]
    served = np.concatenate([region for region, _ in choices])
    starts = np.cumsum([0] + [len(region) for region, _ in choices[:-1]])
    own = np.concatenate([distances(graph, [center])[region] for region, center in choices])
    nearer = (distances(graph, [center])[served] < own * (1 - TOLERANCE) for _, center in choices)
    poaches = np.array([np.logical_or.reduceat(row, starts) for row in nearer])
    robots = np.asarray(owner)[[center for _, center in choices]]
    return _can_choose(robots, ~(poaches | poaches.T))


def _all_centroids(graph: Graph, region: Vertices) -> list[int]:
    costs = np.array(list(map(subgraph(graph, region).one_center_cost, region.tolist())))
    return [int(vertex) for vertex in region[costs * (1 - TOLERANCE) <= costs.min()]]


def _can_choose(groups: Owners, agree: Mask) -> bool:
    """Whether one option can be taken from each group so that all agree. `groups` is sorted."""
    starts = np.unique(groups, return_index=True)[1]
    stack = [np.ones(len(groups), bool)]
    while stack:
        left = stack.pop()
        backed = left & np.logical_or.reduceat(agree & left, starts, axis=1).all(axis=1)
        counts = np.add.reduceat(backed.astype(int), starts)
        if counts.min() == 0:
            continue
        if (backed != left).any():
            stack.append(backed)
        elif counts.max() == 1:
            return True
        else:
            rivals = left & (groups == groups[starts[counts.argmax()]])
            first = np.arange(len(groups)) == rivals.argmax()
            stack += [left & ~first, left & ~rivals | first]
    return False
