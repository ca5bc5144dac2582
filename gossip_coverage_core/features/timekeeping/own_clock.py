"""A robot's wall clock, and the steady time against which it measures all clocks.

Steady time counts true seconds and never jumps. It follows the wall clock while that runs evenly,
and otherwise the agent's own clock, at the rate that this has been seen to have.
"""

import statistics
from collections import deque

TOLERANCE = 30.0
"""Seconds by which two clocks may differ and still agree."""

_LEAST_INTERVAL = 1.0  # s between two readings, for them to give a rate
_LEAST_PEER_INTERVAL = 120.0  # A frame may have been held up for some seconds.


class OwnClock:
    def __init__(self) -> None:
        self.offset: float | None = None
        """What the wall clock shows, less the steady time. None where it shows nothing."""
        self._now = self._steady = 0.0
        """The two times at the last reading."""
        self._rate = 1.0
        self._rates = deque([1.0] * 3, maxlen=3)
        self._heard: tuple[int, float, float] | None = None
        """A peer, when it was heard, and its date then."""

    def steady(self, now: float) -> float:
        return self._steady + self._rate * (now - self._now)

    def read(self, now: float, date: float | None) -> bool:
        """Returns whether the wall clock has jumped, or has gained or lost its date."""
        steady, before = self.steady(now), self.offset
        if date is None or before is None or abs(date - before - steady) > TOLERANCE:
            self._now, self._steady = now, steady
            self.offset = None if date is None else date - steady
            return self.offset != before
        if now - self._now >= _LEAST_INTERVAL:
            self._learn((date - before - self._steady) / (now - self._now))
        self._now, self._steady = now, date - before
        return False

    def hear(self, now: float, peer: int, date: float) -> None:
        """A robot with no wall clock learns its rate from a peer's."""
        if self.offset is not None:
            self._heard = None
            return
        if self._heard:
            first, then, earlier = self._heard
            if now - then < _LEAST_PEER_INTERVAL * (1 if peer == first else 4):
                return
            if peer == first and 0.5 < (rate := (date - earlier) / (now - then)) < 2:
                self._now, self._steady = now, self.steady(now)
                self._learn(rate)
        self._heard = peer, now, date

    def _learn(self, rate: float) -> None:
        """The median passes over a small step of the wall clock."""
        if rate > 0:
            self._rates.append(rate)
            self._rate = statistics.median(self._rates)
