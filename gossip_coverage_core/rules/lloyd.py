"""The paper's baselines (Section V-D): move to the centroids, then take their Voronoi cells."""

import numpy as np

from ..arrays import Owners
from ..graph import Graph
from ..partition import centroid, territories, voronoi
from ..paths import as_vertices, subgraph
from .pairwise import as_it_is, best_split
from .split import NO_CENTER, Regions, Speeds, Split, union_of


def gossip_lloyd(graph: Graph, regions: Regions, speeds: Speeds) -> Split:
    """Divides the union between the two centroids. Ties go to the first robot."""
    old = as_it_is(graph, regions, speeds)
    if NO_CENTER in old.centers:
        return best_split(graph, regions, speeds)
    union = union_of(regions)
    second = subgraph(graph, union).nearest(as_vertices(old.centers)) == 1
    if np.array_equal(union[second], regions[1]):
        return old
    return as_it_is(graph, (union[~second], union[second]), speeds)


def lloyd_step(graph: Graph, owner: Owners) -> Owners:
    """One synchronous round of decentralized Lloyd. Ties go to the lower id."""
    regions = territories(owner)
    centers = [centroid(graph, region)[0] for region in regions.values()]
    nearest = voronoi(graph, centers)
    return as_vertices(np.where(nearest < 0, -1, np.array(list(regions))[nearest]))
