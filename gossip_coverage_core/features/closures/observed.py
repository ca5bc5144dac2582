"""The edges that robots have found shut, or open again.

Each observation stamps its edge one above the last that the robot knew of, so an odd stamp means
closed. The higher stamp wins. An edge that was opened keeps its stamp, to outrank stale news.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ...agent.clock import Clock
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.versioned_map import VersionedMap
from ...graphs.graph import Graph

MAX_OBSERVATIONS = 2**16
_MAX_STAMP = 2**32 - 2
_OBSERVATION = struct.Struct("<IIIf")


class Observation(NamedTuple):
    stamp: int
    robot: int
    time: float
    """When it was made. In news it counts from now, and so is negative."""

    @property
    def is_shut(self) -> bool:
        return self.stamp % 2 == 1

    @property
    def version(self) -> tuple[int, int]:
        return self.stamp, self.robot

    def shifted(self, seconds: float) -> "Observation":
        return Observation(self.stamp, self.robot, self.time + seconds)


Observations = Mapping[int, Observation]
"""By row of `graph.edges`."""


class ObservedClosures(VersionedMap[int, Observation]):
    name, tag, binding = "findings", 3, True

    def __init__(self, graph: Graph, clock: Clock, on_change: Callable[[], None]) -> None:
        super().__init__(clock)
        self._edge_count = len(graph.edges)
        self._on_change = on_change
        self._digest = 0
        self.closed: dict[int, Observation] = {}

    def observe(self, robot: int, edges: Iterable[int], *, closed: bool) -> None:
        news = {}
        for edge in edges:
            stamp = self.records[edge].stamp if edge in self.records else 0
            if stamp % 2 != closed and stamp < _MAX_STAMP:
                news[edge] = Observation(stamp + 1, robot, 0.0)
        self.merge(self._clock.now, news)

    def digest(self, peer: int) -> int:
        return self._digest

    def admits(self, key: int) -> bool:
        return key < self._edge_count and len(self.records) < MAX_OBSERVATIONS

    def merge(self, now: float, news: Observations) -> None:
        before = self.revision
        super().merge(now, news)
        if self.revision != before:
            ordered = sorted(self.records.items())
            self.closed = {edge: each for edge, each in ordered if each.is_shut}
            marks = (_OBSERVATION.pack(edge, *each.version, 0.0) for edge, each in ordered)
            self._digest = zlib.crc32(b"".join(marks)) | 1 << 32
            self._on_change()
        else:  # Times alone may have moved.
            self.closed.update((edge, self.records[edge]) for edge in news if edge in self.closed)

    @staticmethod
    def migrate(saved: Observations, change: GraphChange) -> Observations:
        """A new edge takes the observation of the old one that its ends stand for, if any."""
        graph, source, old_edges = change.graph, change.source, change.old_edges
        assert graph.xy is not None
        moved = np.linalg.norm(graph.xy - change.old_xy[source], axis=1)
        named = np.isin(source, list(old_edges)) & (moved <= change.cell_size)
        rows = np.flatnonzero(named[graph.edges].all(axis=1))
        were = (old_edges.get((u, v), -1) for u, v in np.sort(source[graph.edges[rows]]).tolist())
        return {
            row: saved[was] for row, was in zip(rows.tolist(), were, strict=True) if was in saved
        }

    @staticmethod
    def edges_in(saved: Observations) -> Iterable[int]:
        return saved.keys()

    @staticmethod
    def encode(news: Observations) -> bytes:
        return b"".join(_OBSERVATION.pack(edge, *news[edge]) for edge in sorted(news))

    @staticmethod
    def decode(data: bytes, n: int) -> Observations:
        news = {edge: Observation(*rest) for edge, *rest in _OBSERVATION.iter_unpack(data)}
        if len(news) > MAX_OBSERVATIONS or not all(-math.inf < o.time <= 0 for o in news.values()):
            raise ValueError("there are too many observations, or one has no time")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_OBSERVATIONS * _OBSERVATION.size
