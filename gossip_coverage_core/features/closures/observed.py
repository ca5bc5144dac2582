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
from ...agent.protocol.section import Section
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


Observations = Mapping[int, Observation]
"""By row of `graph.edges`."""


class ObservedClosures(Section[Observations]):
    name, tag, binding = "findings", 3, True

    def __init__(self, graph: Graph, clock: Clock, on_change: Callable[[], None]) -> None:
        self._edge_count = len(graph.edges)
        self._clock = clock
        self._on_change = on_change
        self._all: dict[int, Observation] = {}
        self._digest = 0
        self.closed: dict[int, Observation] = {}

    def observe(self, robot: int, edges: Iterable[int], *, closed: bool) -> None:
        news = {}
        for edge in edges:
            stamp = self._all[edge].stamp if edge in self._all else 0
            if stamp % 2 != closed and stamp < _MAX_STAMP:
                news[edge] = Observation(stamp + 1, robot, 0.0)
        self.merge(self._clock.now, news)

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(self, peer: int, shown: Observations | None) -> Observations | None:
        if not self._all:
            return None
        theirs = shown or {}
        return {
            edge: observation
            for edge, observation in self.save().items()
            if edge not in theirs or theirs[edge][:2] < observation[:2]
        } or None

    def merge(self, now: float, news: Observations) -> None:
        changed = False
        for edge, (stamp, robot, time) in news.items():
            known = self._all.get(edge)
            if known is None and (edge >= self._edge_count or len(self._all) >= MAX_OBSERVATIONS):
                continue
            if known is None or (stamp, robot) > known[:2]:
                self._all[edge], changed = Observation(stamp, robot, now + time), True
            elif (stamp, robot) == known[:2] and now + time < known.time:
                self._all[edge] = Observation(stamp, robot, now + time)
        if changed:
            ordered = sorted(self._all.items())
            self.closed = {
                edge: observation for edge, observation in ordered if observation.is_shut
            }
            marks = (_OBSERVATION.pack(edge, f.stamp, f.robot, 0.0) for edge, f in ordered)
            self._digest = zlib.crc32(b"".join(marks)) | 1 << 32
            self.revision += 1
            self._on_change()

    def save(self) -> Observations:
        now = self._clock.now
        return {edge: Observation(f.stamp, f.robot, f.time - now) for edge, f in self._all.items()}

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
        if len(news) > MAX_OBSERVATIONS or not all(-math.inf < f.time <= 0 for f in news.values()):
            raise ValueError("there are too many observations, or one has no time")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_OBSERVATIONS * _OBSERVATION.size
