"""Lattices and random graphs, and ways to divide them."""

import numpy as np
from scipy import ndimage

from gossip_coverage_core import Graph
from gossip_coverage_core.graphs import partition


def lattice(free, weight=1.0):
    """The graph of a grid of free cells, which are numbered row by row."""
    free = np.asarray(free, bool)
    ids = np.cumsum(free).reshape(free.shape) - 1
    across, down = free[:, :-1] & free[:, 1:], free[:-1] & free[1:]
    tails = np.r_[ids[:, :-1][across], ids[:-1][down]]
    heads = np.r_[ids[:, 1:][across], ids[1:][down]]
    return Graph.from_edges(int(free.sum()), np.c_[tails, heads], weight)


def grid(rows, columns, weight=1.0):
    return lattice(np.ones((rows, columns)), weight)


def cluttered_floor(rng, side):
    """The largest connected part of a square with obstacles strewn over it."""
    free = rng.random((side, side)) > rng.uniform(0, 0.35)
    free[0, :2] = True
    parts, _ = ndimage.label(free)
    return lattice(parts == 1 + np.bincount(parts[free] - 1).argmax(), 0.5)


def tree_with_chords(rng, n):
    """Anything from a star or a corridor to a well-connected graph."""
    reach = rng.choice([1, 3, n])
    parents = np.maximum(np.arange(n - 1) - rng.integers(reach, size=n - 1), 0)
    parents //= rng.choice([1, 1, 1, n])
    chords = rng.integers(n, size=(rng.choice([0, 1, n // 4, 2 * n]), 2))
    edges = rng.permutation(n)[np.r_[np.c_[parents, np.arange(1, n)], chords]]
    return Graph.from_edges(n, edges, 1.0)


DRAWS = {
    "equal": lambda rng, count: np.ones(count),
    "whole": lambda rng, count: rng.integers(1, 4, count),  # Uneven, with many exact ties.
    "uneven": lambda rng, count: rng.uniform(0.2, 5, count),
    "extreme": lambda rng, count: 10 ** rng.uniform(-9, 9, count),
    "outlier": lambda rng, count: rng.uniform(1, 2, count) * np.where(np.arange(count), 1, 1e6),
}


def reweighted(rng, graph, weights, phi):
    lengths = rng.permutation(DRAWS[weights](rng, len(graph.edges)))
    return Graph.from_edges(graph.n, graph.edges, lengths, DRAWS[phi](rng, graph.n))


def random_graph(rng, size, weights="uneven", phi="uneven"):
    """Connected, with 2 to about `size` vertices."""
    n = int(rng.integers(2, size + 1))
    side = max(2, round(n**0.5))
    shape = cluttered_floor(rng, side) if rng.random() < 0.5 else tree_with_chords(rng, n)
    return reweighted(rng, shape, weights, phi)


def random_partition(rng, graph, robots):
    return partition.voronoi(graph, rng.choice(graph.n, min(robots, graph.n), replace=False))


def random_regions(rng, graph):
    """Two connected regions that make up the graph."""
    return tuple(partition.territories(random_partition(rng, graph, 2)).values())
