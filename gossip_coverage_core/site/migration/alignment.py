"""Matches a bare list of owners to the vertices of a map that has been edited since.

Vertices are numbered row by row, so an edit only shifts the later numbers. Under the right shifts
the owners form compact territories, and under others they are torn. So this finds the shifts that
cut the fewest edges, by dynamic programming, as in aligning two sequences.
"""

import numpy as np

from ...graphs.graph import Graph
from ...support.arrays import Floats, Owners, Vertices

_MOST_CHANGE = 0.1
"""Of the number of vertices."""
_MOST_CELLS = 10_000_000
"""Of the table of vertices and shifts."""
_JUMP, _STEP = 3.0, 0.05
"""What a change of shift costs, in cut edges: at all, and for each place."""


def align(graph: Graph, xy: Floats, owner: Owners, spare: int) -> Vertices | None:
    """For each vertex its index in `owner`, or -1. None where they differ too much in number.

    Shifts may go `spare` beyond the net change, for edits that add here and remove there.
    """
    net = len(owner) - graph.n
    shifts = np.arange(min(net, 0) - spare, max(net, 0) + spare + 1, dtype=np.int32)
    if abs(net) > _MOST_CHANGE * graph.n or len(shifts) * graph.n > _MOST_CELLS:
        return None
    count = _in_rows(graph, xy)
    cuts = np.zeros((count, len(shifts)))
    low, high = graph.edges[graph.edges[:, 1] < count].T
    for column, shift in enumerate(shifts):
        differ = owner.take(low + shift, mode="clip") != owner.take(high + shift, mode="clip")
        cuts[:, column] = np.bincount(high, differ, minlength=count)
    source = np.full(graph.n, -1, dtype=np.int32)
    source[:count] = np.arange(count) + _cheapest(cuts, shifts, net)
    source[(source < 0) | (source >= len(owner))] = -1
    return source


def _in_rows(graph: Graph, xy: Floats) -> int:
    """The vertices that corners were given come last, out of order."""
    fallen = xy[:, 1] < np.maximum.accumulate(xy[:, 1]) - graph.weights.max(initial=0)
    return int(np.argmax(fallen)) if fallen.any() else graph.n


def _cheapest(cuts: Floats, shifts: Vertices, last: int) -> Vertices:
    """The shift at each vertex, on the way of least cost from 0 to `last`."""

    def change(to: int) -> Floats:
        cost: Floats = _JUMP * (shifts != to) + _STEP * np.abs(shifts - to)
        return cost

    ramp = _STEP * shifts
    best = np.empty(cuts.shape)
    arriving = change(0)
    for vertex, row in enumerate(cuts):
        here = best[vertex] = arriving + row
        upward = np.minimum.accumulate(here - ramp) + ramp
        downward = np.minimum.accumulate((here + ramp)[::-1])[::-1] - ramp
        arriving = np.minimum(here, _JUMP + np.minimum(upward, downward))
    chosen = np.empty(len(cuts), dtype=np.int32)
    for vertex in reversed(range(len(cuts))):
        last = chosen[vertex] = shifts[np.argmin(best[vertex] + change(last))]
    return chosen
