"""When each checkpoint was last served, so that a new owner knows when it is due.

Visits to a checkpoint are numbered, and the higher number wins. Only the checkpoints in a pair's
territories come up when they meet.
"""

import math
import struct
import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.ownership.ledger import Ledger
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from ...scenario import MAX_CHECKPOINTS, Checkpoint

_VISIT = struct.Struct("<IId")


class Visit(NamedTuple):
    number: int
    time: float
    """In news it counts from now, and so is negative."""


VisitNews = Mapping[int, Visit]
"""By `key_of` the checkpoint, which outlasts an edit of the scenario's list."""


def key_of(checkpoint: Checkpoint) -> int:
    return zlib.crc32(checkpoint.name.encode())


class LastVisits(Section[VisitNews]):
    name, tag = "rounds", 6

    def __init__(
        self, checkpoints: Sequence[Checkpoint], robot: int, ledger: Ledger, clock: Clock
    ) -> None:
        self._vertices = {key_of(each): each.vertex for each in checkpoints}
        self._robot = robot
        self._ledger = ledger
        self._clock = clock
        self._visits: dict[int, Visit] = {}
        self._digested: tuple[tuple[int, int, int], int] = (-1, -1, -1), 0

    def last_served(self, checkpoint: Checkpoint) -> float | None:
        visit = self._visits.get(key_of(checkpoint))
        return visit.time if visit else None

    def serve(self, now: float, checkpoint: Checkpoint) -> None:
        key = key_of(checkpoint)
        number = self._visits[key].number + 1 if key in self._visits else 1
        self.merge(now, {key: Visit(min(number, 2**32 - 1), 0.0)})

    def digest(self, peer: int) -> int:
        state = peer, self.revision, self._ledger.revision
        if state != self._digested[0]:
            marks = [_VISIT.pack(key, self._visits[key].number, 0.0) for key in self._between(peer)]
            self._digested = state, zlib.crc32(b"".join(sorted(marks)))
        return self._digested[1]

    def lacked(self, peer: int, shown: VisitNews | None) -> VisitNews | None:
        theirs, own = shown or {}, self.save()
        keys = own.keys() & {*self._between(peer), *theirs}
        return {k: own[k] for k in keys if k not in theirs or theirs[k][0] < own[k][0]} or None

    def merge(self, now: float, news: VisitNews) -> None:
        for key in news.keys() & self._vertices.keys():
            visit, known = Visit(news[key].number, now + news[key].time), self._visits.get(key)
            if known is None or visit.number > known.number:
                self._visits[key] = visit
                self.revision += 1
            elif visit.number == known.number:  # A frame that was held up makes it seem later.
                self._visits[key] = min(visit, known)

    def save(self) -> VisitNews:
        now = self._clock.now
        return {key: Visit(number, time - now) for key, (number, time) in self._visits.items()}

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
        pair = self._robot, peer
        return [key for key in self._visits if self._ledger.owner(self._vertices[key]) in pair]
