"""Positions at which to draw a graph that has none."""

import numpy as np

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.paths import distances
from gossip_coverage_core.support.arrays import Floats

PIVOTS = 50


def layout(graph: Graph) -> Floats:
    """(n, 2) points whose spacing follows graph distance, by multidimensional scaling.

    Distances to a few pivots, each far from the others, stand in for all pairs.
    """
    rows = [distances(graph, [0])]
    while len(rows) < min(PIVOTS, graph.n):
        farthest = np.min(rows, axis=0).argmax()
        rows.append(distances(graph, [farthest]))
    squares = np.nan_to_num(np.transpose(rows), posinf=0.0) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    directions, strengths, _ = np.linalg.svd(squares, full_matrices=False)
    xy = np.zeros((graph.n, 2))
    xy[:, : graph.n] = directions[:, :2] * np.sqrt(strengths[:2])
    # Vertices with the same distances to all pivots would hide each other.
    jitter = 0.05 * np.ptp(xy) / np.sqrt(graph.n)
    return xy + np.random.default_rng(0).normal(0.0, jitter, xy.shape)
