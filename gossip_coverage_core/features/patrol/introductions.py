"""Tells a robot on patrol that it has a new neighbour, who will be waiting at their border.

An exchange between A and B can make A a neighbour of C, who was not there. C hears of it when it
next meets B, which may take most of the timeout. So B also passes on how long ago it was, and A and
C can then be at their border at the same time. A is the *seeker* here, and C the *sought*.
"""

import math
import struct
from collections.abc import Callable
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.protocol.section import Hint

_RECORD = struct.Struct("<IIf")
_MOST = 32


class Introduction(NamedTuple):
    seeker: int
    sought: int
    age: float


class Introductions(Hint[list[Introduction]]):
    tag = 14

    def __init__(self, robot: int, clock: Clock, lifetime: float) -> None:
        self._robot, self._clock, self._lifetime = robot, clock, lifetime
        self.times: dict[tuple[int, int], float] = {}
        """When each seeker gained the neighbour that it seeks."""
        self.before_telling: Callable[[float], None] = lambda now: None

    def tell(self, peer: int) -> list[Introduction] | None:
        now = self._clock.now
        self.before_telling(now)
        self.times = {pair: at for pair, at in self.times.items() if now < at + self._lifetime}
        news = [
            Introduction(seeker, sought, now - at)
            for (seeker, sought), at in self.times.items()
            if seeker == self._robot or sought == peer
        ]
        return news[-_MOST:] or None

    def merge(self, now: float, news: list[Introduction]) -> None:
        """Each comes from its seeker or by one go-between, so none can echo and grow younger."""
        for seeker, sought, age in news:
            if seeker != self._robot:
                known = self.times.get((seeker, sought), -math.inf)
                self.times[seeker, sought] = max(known, now - age)

    @staticmethod
    def encode(news: list[Introduction]) -> bytes:
        return b"".join(_RECORD.pack(*each) for each in news)

    @staticmethod
    def decode(data: bytes, n: int) -> list[Introduction]:
        news = [Introduction(*fields) for fields in _RECORD.iter_unpack(data)]
        if len(news) > _MOST or not all(0 <= each.age < math.inf for each in news):
            raise ValueError("there are too many introductions, or one lies ahead")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return _MOST * _RECORD.size
