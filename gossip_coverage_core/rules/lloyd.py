"""The paper's baselines (Section V-D): go to the centroids, then take their Voronoi cells."""

from functools import cached_property

import numpy as np

from ..graphs.graph import Graph
from ..graphs.partition import centroid, is_lower, territories, voronoi
from ..graphs.paths import as_vertices, subgraph
from ..support.arrays import Owners
from .pairwise import PairwiseRule
from .rule import Rule
from .split import Regions, Speeds, Split, same_regions, union_of
from .standing import as_they_stand


class GossipLloydRule(Rule):
    """Divides the union by distance from the two centroids. Speeds only weigh the cost.

    So with unequal speeds a step may raise the cost. Robots would refuse it, and it is not made.
    Ties go to the first robot, so regions can change at no gain. Lloyd has no answer for a robot
    that joins with no territory, which therefore gets its share by the pairwise rule.
    """

    allows_ties = True

    def divide(self, regions: Regions, speeds: Speeds = (1.0, 1.0)) -> Split:
        if not all(map(len, regions)):
            return self._for_joining.divide(regions, speeds)
        graph, regions = self._graph, (as_vertices(regions[0]), as_vertices(regions[1]))
        old = as_they_stand(graph, regions, speeds)
        union = union_of(regions)
        second = subgraph(graph, union).voronoi(as_vertices(old.centers)) == 1
        new = union[~second], union[second]
        if same_regions(new, regions):
            return old
        split = as_they_stand(graph, new, speeds)
        return old if speeds[0] != speeds[1] and is_lower(old.cost, split.cost) else split

    @cached_property
    def _for_joining(self) -> Rule:
        return PairwiseRule(self._graph, self._budget, count_work=self._count_work)


def lloyd_step(graph: Graph, owner: Owners) -> Owners:
    """One synchronous round of decentralized Lloyd. Ties go to the lower id."""
    regions = territories(owner)
    centers = [centroid(graph, region)[0] for region in regions.values()]
    nearest = voronoi(graph, centers)
    return as_vertices(np.where(nearest < 0, -1, np.array(list(regions))[nearest]))
