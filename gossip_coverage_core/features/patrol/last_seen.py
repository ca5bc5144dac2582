"""When each vertex was last seen, so that floor which changes hands keeps its place in the queue.

The times go to a peer for a moment after its territory has changed, in letters that are sent
anyway. There is no digest, so no meeting takes a step more for them, and nothing is saved.
"""

from typing import NamedTuple

import numpy as np

from ...agent.ownership.ledger import Ledger
from ...agent.protocol.section import Clock, Section
from ...support.arrays import Floats, Vertices
from .times import Times

_RECORD = np.dtype([("vertex", "<u4"), ("age", "<f4")])
_SECONDS_TO_TELL = 5.0


class Ages(NamedTuple):
    vertices: Vertices
    seconds: Floats


class LastSeen(Section[Ages]):
    name, tag, eager = "last_seen", 12, True

    def __init__(self, ledger: Ledger, clock: Clock) -> None:
        self._ledger = ledger
        self._clock = clock
        self._noticed: dict[int, tuple[int, float]] = {}
        """For each peer, its territory's digest, and since when it has had that."""
        self.times = Times()

    def digest(self, peer: int) -> int:
        return 0

    def lacked(self, peer: int, shown: Ages | None) -> Ages | None:
        now, digest = self._clock.now, self._ledger.territory_digest(peer)
        if peer not in self._noticed or self._noticed[peer][0] != digest:
            self._noticed[peer] = digest, now
        if now > self._noticed[peer][1] + _SECONDS_TO_TELL:
            return None
        theirs = self._ledger.territory(peer)
        ages = np.maximum(now - self.times.of(theirs), 0)
        known = np.isfinite(ages)
        return Ages(theirs[known], ages[known]) if known.any() else None

    def merge(self, now: float, news: Ages) -> None:
        later = np.maximum(self.times.of(news.vertices), now - news.seconds)
        self.times.update(zip(news.vertices.tolist(), later.tolist(), strict=True))

    def save(self) -> Ages:
        return Ages(np.empty(0, np.int32), np.empty(0))

    @staticmethod
    def encode(news: Ages) -> bytes:
        records = np.empty(news.vertices.size, _RECORD)
        records["vertex"], records["age"] = news
        return records.tobytes()

    @staticmethod
    def decode(data: bytes, n: int) -> Ages:
        records = np.frombuffer(data, _RECORD)
        if not ((records["vertex"] < n) & (records["age"] >= 0)).all():
            raise ValueError("a time of last sight does not fit the graph, or lies ahead")
        return Ages(records["vertex"].astype(np.int32), records["age"].astype(np.float64))

    @staticmethod
    def max_bytes(n: int) -> int:
        return n * _RECORD.itemsize
