"""Where the open floor has changed, so that a closure or a new φ disturbs only what it touches."""

import numpy as np

from ...graphs import paths
from ...support.arrays import Vertices
from .known_floor import KnownFloor


class FloorChanges:
    """Each part of the agent that plans on the open floor has its own, and asks when it likes."""

    def __init__(self, floor: KnownFloor) -> None:
        self._floor = floor
        self.forget()

    def forget(self) -> None:
        """Changes count from now on."""
        floor = self._floor
        self._revision, self._open, self._reachable = floor.revision, floor.open, floor.reachable
        self._phi = floor.weighting.phi

    @property
    def has_news(self) -> bool:
        return self._revision != self._floor.revision

    def have_touched(self, *places: Vertices) -> bool:
        """Whether any of these vertices has changed. It then forgets all changes so far.

        A vertex changes when one of its edges closes or opens, it comes into or out of reach, or
        its φ changes.
        """
        if not self.has_news:
            return False
        floor, vertices = self._floor, np.concatenate(places)
        edges = np.setxor1d(self._open.closed_edges, floor.open.closed_edges)
        before, after = (
            True if mask is None else mask[vertices] for mask in (self._reachable, floor.reachable)
        )
        reweighted = self._phi[vertices] != floor.weighting.phi[vertices]
        self.forget()
        ends = np.unique(floor.whole.edges[edges])
        return bool((paths.among(vertices, ends) | (before != after) | reweighted).any())
