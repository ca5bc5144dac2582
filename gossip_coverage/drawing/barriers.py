"""Where to draw that edges are closed, for pictures and RViz alike."""

import numpy as np

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.support.arrays import Floats, Vertices

_LONGEST = 2.0
"""m. An edge of a route graph may be as long as a corridor."""


def barriers(graph: Graph, xy: Floats, edges: Vertices, closed_vertices: Vertices) -> Floats:
    """(k, 2, 2): a bar across each of these rows of `graph.edges` that leads to open floor."""
    ends = graph.edges[edges]
    tails, heads = xy[ends[~np.isin(ends, closed_vertices).all(axis=1)].T]
    across = (heads - tails)[:, ::-1] * (0.5, -0.5)
    across *= _LONGEST / np.maximum(2 * np.linalg.norm(across, axis=1, keepdims=True), _LONGEST)
    middles = (tails + heads) / 2
    return np.stack([middles - across, middles + across], axis=1)
