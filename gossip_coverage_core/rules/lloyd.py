"""The paper's baselines (Section V-D): go to the centroids, then take their Voronoi cells."""

import numpy as np

from ..graphs.graph import Graph
from ..graphs.partition import centroid, territories, voronoi
from ..graphs.paths import as_vertices, subgraph
from ..support.arrays import Owners
from .split import Regions, Speeds, Split, same_regions, union_of
from .standing import as_they_stand


def gossip_lloyd(graph: Graph, regions: Regions, speeds: Speeds) -> Split:
    """Divides the union by distance from the two centroids. Speeds only weigh the cost.

    Ties go to the first robot, so regions can change at no gain.
    """
    old = as_they_stand(graph, regions, speeds)
    union = union_of(regions)
    second = subgraph(graph, union).voronoi(as_vertices(old.centers)) == 1
    new = union[~second], union[second]
    return old if same_regions(new, regions) else as_they_stand(graph, new, speeds)


def lloyd_step(graph: Graph, owner: Owners) -> Owners:
    """One synchronous round of decentralized Lloyd. Ties go to the lower id."""
    regions = territories(owner)
    centers = [centroid(graph, region)[0] for region in regions.values()]
    nearest = voronoi(graph, centers)
    return as_vertices(np.where(nearest < 0, -1, np.array(list(regions))[nearest]))
