"""Makes a partition whole again."""

import numpy as np

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...support.arrays import Floats, Owners


def mend(graph: Graph, owner: Owners) -> Owners:
    """Each robot keeps its largest piece. All else, -1 included, goes to the nearest of those."""
    regions = partition.territories(owner).values()
    kept = np.sort(np.concatenate([paths.pieces(graph, region)[0] for region in regions]))
    mended: Owners = owner[kept][partition.voronoi(graph, kept)]
    return mended


def give_one_vertex(graph: Graph, owner: Owners, robot: int, distances: Floats) -> Owners:
    """Gives a robot the nearest vertex that another can spare. There must be such a vertex."""
    spare = np.bincount(owner)[owner] > 1
    given = owner.copy()
    given[np.argmin(np.where(spare, distances, np.inf))] = robot
    return mend(graph, given)
