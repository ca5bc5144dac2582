"""Picks the one connected region to cover, where a map or a graph file has several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from .arrays import Floats, Mask, Vertices


@dataclass(frozen=True, eq=False)
class Region:
    kept: Mask
    number: Vertices
    """Each vertex's id once the others are gone, or -1."""
    description: str


def choose_region(edges: NDArray[np.int64], size: Floats, starts: Sequence[int]) -> Region:
    """The region with the most `starts`, and among those the one of the greatest total `size`."""
    n = len(size)
    links = sparse.csr_matrix((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(n, n))
    count, label = csgraph.connected_components(links, directed=False)
    robots = np.bincount(label[list(starts)], minlength=count)
    kept = label == np.argmax(np.bincount(label, size) * (robots == robots.max()))
    number = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
    return Region(kept, number, "the robots' region" if starts else "the largest region")
