"""When each vertex was last seen, so that its new owner knows how long it has waited.

The times go to a peer for a few seconds after that peer's territory has changed.
"""

from typing import NamedTuple

import numpy as np

from ...agent.clock import Clock
from ...agent.ownership.ledger import Ledger
from ...agent.protocol.section import Hint
from ...support.arrays import Floats, Vertices
from .times import Times

_RECORD = np.dtype([("vertex", "<u4"), ("age", "<f4")])
_SECONDS_TO_TELL = 5.0


class Ages(NamedTuple):
    vertices: Vertices
    seconds: Floats


class LastSeen(Hint[Ages]):
    tag = 12

    def __init__(self, ledger: Ledger, clock: Clock) -> None:
        self._ledger = ledger
        self._clock = clock
        self._noticed: dict[int, tuple[int, float]] = {}
        """For each peer, its territory's digest, and since when it has had that."""
        self.times = Times()

    def tell(self, peer: int) -> Ages | None:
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
