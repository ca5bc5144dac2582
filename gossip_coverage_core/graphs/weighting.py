"""The φ that is in force, which may differ from the graph's own. The fingerprint knows of none."""

import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..support.arrays import Floats, Vertices
from .graph import Graph, single_precision


@dataclass(frozen=True, eq=False)
class Weighting:
    whole: Graph
    phi: Floats
    in_force: tuple[int, ...] = ()
    """Indices of the scenario's timed priorities."""
    demand: tuple[int, ...] = ()
    """The places of the tasks that the fleet has learnt from. These two give any robot this φ."""
    base: "Weighting | None" = None
    """The same with no demand, where there is any."""

    @property
    def stated(self) -> "Weighting":
        """By the user's priorities alone. Patrols go by it, so that quiet floor is still seen."""
        return self.base or self

    @cached_property
    def changed(self) -> Vertices:
        """Where it differs from the graph's own φ."""
        return np.flatnonzero(self.phi != self.whole.phi).astype(np.int32)

    def on(self, graph: Graph) -> Graph:
        """The whole graph or its open part, with this φ."""
        return _weighted(graph, self) if self.changed.size else graph

    def digest(self, region: Vertices) -> int:
        """32 bits for φ on the region. 0 where that is the graph's own."""
        if not self.changed.size or np.array_equal(self.phi[region], self.whole.phi[region]):
            return 0
        return zlib.crc32(single_precision(self.phi[region]))


@lru_cache(8)
def _weighted(graph: Graph, weighting: Weighting) -> Graph:
    """The same arguments give the same object, so robots in one process share the work."""
    return Graph(graph.n, graph.edges, graph.weights, weighting.phi, graph.xy)
