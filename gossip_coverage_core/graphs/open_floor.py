"""The floor that is left when some of it is closed. Vertex ids stay those of the whole graph."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..support.arrays import Mask, Vertices
from . import paths
from .graph import Graph

NO_SIDE = -1
"""The side of a closed vertex."""


@dataclass(frozen=True, eq=False)
class OpenFloor:
    """Make one with `open_floor`. Closures cut the floor into connected parts, its sides."""

    whole: Graph
    closed_edges: Vertices
    """Rows of `whole.edges`, sorted. They include every edge of a closed vertex."""
    closed_vertices: Vertices

    @cached_property
    def graph(self) -> Graph:
        return self.whole.without(self.closed_edges)

    @cached_property
    def digest(self) -> int:
        """0 where nothing is closed."""
        return zlib.crc32(self.closed_edges.tobytes() + self.closed_vertices.tobytes())

    @cached_property
    def sides(self) -> Vertices:
        """For each vertex, the number of the side that it lies on."""
        labels = self.graph.network.components()
        labels[self.closed_vertices] = NO_SIDE
        return labels

    def reachable(self, starts: Iterable[int]) -> Mask:
        labels = {*self.sides[list(starts)].tolist()} - {NO_SIDE}
        return np.isin(self.sides, list(labels))

    def closed_edges_at(self, mask: Mask) -> Vertices:
        """The closed edges that have an end in the mask."""
        edges: Vertices = self.closed_edges[mask[self.whole.edges[self.closed_edges]].any(axis=1)]
        return edges

    def way_out(self, vertex: int, passable: Graph) -> Vertices | None:
        """The shortest path in `passable` from a closed vertex to an open one, if there is any."""
        outside = paths.ring(passable, self.closed_vertices)
        if not outside.size:
            return None
        return paths.shortest_path(passable, vertex, paths.nearest(passable, vertex, outside))


def open_floor(
    graph: Graph, edges: Iterable[int] | Vertices = (), vertices: Iterable[int] | Vertices = ()
) -> OpenFloor:
    """The same closures give the same object, so robots in one process share the work."""
    return _open_floor(graph, _packed(edges), _packed(vertices))


@lru_cache(16)
def _open_floor(graph: Graph, edges: bytes, vertices: bytes) -> OpenFloor:
    return OpenFloor(graph, np.frombuffer(edges, np.int32), np.frombuffer(vertices, np.int32))


def _packed(ids: Iterable[int] | Vertices) -> bytes:
    array = ids if isinstance(ids, np.ndarray) else np.fromiter(ids, np.int32)
    return np.unique(array).astype(np.int32).tobytes()
