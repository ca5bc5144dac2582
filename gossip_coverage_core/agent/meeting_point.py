"""Where two neighbours can expect each other, worked out by each without a word."""

import numpy as np

from .. import paths
from ..arrays import Vertices
from ..graph import Graph


def meeting_edge(graph: Graph, first: Vertices, second: Vertices) -> tuple[int, int]:
    """An edge in the middle of two territories' border, as its ends in `first` and in `second`.

    It depends on the border alone, so it holds while either robot trades on its other sides. Both
    robots pass the lower id's territory first.
    """
    side = np.intersect1d(paths.ring(graph, second), first, assume_unique=True)
    end = int(side[side.size // 2])
    return end, int(np.intersect1d(graph.neighbours(end), second)[0])


def waiting_spots(
    graph: Graph, territory: Vertices, end: int, other_end: int, comm_range: float
) -> Vertices:
    """Where in its own territory a robot is in range of any of its neighbour's waiting spots."""
    gap = paths.distances(
        graph, np.array([end], np.int32), np.sort(np.array([end, other_end], np.int32))
    ).max()
    near = paths.ball(graph, end, (comm_range - gap) / 2)
    return np.intersect1d(near, territory, assume_unique=True)
