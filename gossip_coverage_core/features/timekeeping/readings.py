"""Every frame shows the sender's clock, and a few that it has heard of.

So a robot that has only one neighbour still learns what most clocks say.
"""

import math
import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...agent.protocol.section import Hint
from ...scenario.hours import FIRST_DATE, LAST_DATE

MOST_READINGS = 5
_RECORD = struct.Struct("<Ifdd??")


class ClockReading(NamedTuple):
    robot: int
    time: float
    """When it was taken, in steady time. In a frame it counts from now."""
    date: float | None
    """What the clock showed. None where that was no date."""
    former: float | None = None
    """What it would have shown but for a jump, which no other clock has confirmed yet."""
    synchronised: bool = False
    went_back: bool = False
    """It shows a date that the robot knows to be past."""


class ClockReadings(Hint[Sequence[ClockReading]]):
    """The sender's own comes first."""

    tag = 15

    def __init__(
        self,
        to_tell: Callable[[int], Sequence[ClockReading]],
        on_news: Callable[[float, Sequence[ClockReading]], None],
    ) -> None:
        self._to_tell, self._on_news = to_tell, on_news

    def tell(self, peer: int) -> Sequence[ClockReading] | None:
        return self._to_tell(peer) or None

    def merge(self, now: float, news: Sequence[ClockReading]) -> None:
        if news:
            self._on_news(now, news)

    @staticmethod
    def encode(news: Sequence[ClockReading]) -> bytes:
        return b"".join(
            _RECORD.pack(robot, time, date or 0.0, former or 0.0, *flags)
            for robot, time, date, former, *flags in news
        )

    @staticmethod
    def decode(data: bytes, n: int) -> Sequence[ClockReading]:
        news = [
            ClockReading(robot, time, as_date(date), as_date(former), *flags)
            for robot, time, date, former, *flags in _RECORD.iter_unpack(data)
        ]
        if len(news) > MOST_READINGS or not all(-math.inf < each.time <= 0 for each in news):
            raise ValueError("there are too many readings of clocks, or one lies ahead")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MOST_READINGS * _RECORD.size


def as_date(shown: float | None) -> float | None:
    """None for what a clock shows that has never been set."""
    return shown if shown is not None and FIRST_DATE <= shown < LAST_DATE else None
