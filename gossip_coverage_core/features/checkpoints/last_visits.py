"""When each checkpoint was last served, so that a new owner knows when it is due.

Visits to a checkpoint are numbered, and the higher number wins. Only the checkpoints in a pair's
territories come up when they meet. Number 0 is no visit: it says since when the fleet has owed the
first.
"""

import math
import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.ownership.ledger import Ledger
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.versioned_map import VersionedMap
from ...scenario import MAX_CHECKPOINTS, Checkpoint

_VISIT = struct.Struct("<IId")


class Visit(NamedTuple):
    number: int
    time: float
    """In news it counts from now, and so is negative."""

    @property
    def version(self) -> tuple[int]:
        return (self.number,)

    def shifted(self, seconds: float) -> "Visit":
        return Visit(self.number, self.time + seconds)


VisitNews = Mapping[int, Visit]
"""By `key_of` the checkpoint, which outlasts an edit of the scenario's list."""


def key_of(checkpoint: Checkpoint) -> int:
    return zlib.crc32(checkpoint.name.encode())


class LastVisits(VersionedMap[int, Visit]):
    name, tag = "rounds", 6

    def __init__(
        self, checkpoints: Sequence[Checkpoint], robot: int, ledger: Ledger, clock: Clock
    ) -> None:
        super().__init__(clock)
        self._vertices = {key_of(each): each.vertex for each in checkpoints}
        self.started = clock.now
        """When this robot's agent did."""
        self._robot = robot
        self._ledger = ledger
        self._digested: tuple[tuple[int, int, int], int] = (-1, -1, -1), 0

    def take_on(self, checkpoint: Checkpoint) -> None:
        """With no word of an earlier visit, the wait has lasted as long as this robot has run."""
        if (key := key_of(checkpoint)) not in self.records:
            self.store(key, Visit(0, self.started))

    def carry_on(self, now: float, started: float, added: Iterable[Checkpoint]) -> None:
        """After a change of scenario. The first visit to what that added is owed from now."""
        self.started = started
        for key in {key_of(checkpoint) for checkpoint in added} - self.records.keys():
            self.store(key, Visit(0, now))

    def last(self, checkpoint: Checkpoint) -> Visit:
        """Of a checkpoint that the robot has taken on."""
        return self.records[key_of(checkpoint)]

    def serve(self, now: float, checkpoint: Checkpoint) -> None:
        number = min(self.last(checkpoint).number + 1, 2**32 - 1)
        self.store(key_of(checkpoint), Visit(number, now))

    def digest(self, peer: int) -> int:
        state = peer, self.revision, self._ledger.revision
        if state != self._digested[0]:
            marks = [_VISIT.pack(key, self.records[key].number, 0.0) for key in self._between(peer)]
            self._digested = state, zlib.crc32(b"".join(sorted(marks)))
        return self._digested[1]

    def admits(self, key: int) -> bool:
        return key in self._vertices

    def lacked(self, peer: int, shown: VisitNews | None) -> VisitNews | None:
        newer = super().lacked(peer, shown) or {}
        return {
            key: newer[key] for key in newer.keys() & {*self._between(peer), *(shown or ())}
        } or None

    @staticmethod
    def migrate(saved: VisitNews, change: GraphChange) -> VisitNews:
        return saved

    @staticmethod
    def encode(news: VisitNews) -> bytes:
        return b"".join(_VISIT.pack(key, *news[key]) for key in sorted(news))

    @staticmethod
    def decode(data: bytes, n: int) -> VisitNews:
        news = {key: Visit(*rest) for key, *rest in _VISIT.iter_unpack(data)}
        if len(news) > MAX_CHECKPOINTS or not all(-math.inf < v.time <= 0 for v in news.values()):
            raise ValueError("there are too many visits, or one has no time")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_CHECKPOINTS * _VISIT.size

    def _between(self, peer: int) -> list[int]:
        """The checkpoints with a record that lie in this robot's territory or the peer's."""
        pair = self._robot, peer
        return [key for key in self.records if self._ledger.owner(self._vertices[key]) in pair]
