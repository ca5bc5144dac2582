"""Finds a robot's turn on a dock among the bookings of the others.

It takes the latest turn that its charge allows. Robots that start full all want the same one, so
those that lose it book ever earlier turns, and the fleet is staggered from then on.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .reservations import Booking, Stage

FULL = 0.98
_STEPS = 120  # times tried, over a whole battery
_LEAST_TOP_UP = 0.1
_SHARES_OF_A_CHARGE = (1.0, 0.7, 0.4)


class Turn(NamedTuple):
    dock: int
    start: float
    end: float


@dataclass(frozen=True)
class Timetable:
    """Times are seconds on the robot's clock."""

    now: float
    level: float
    drain: float
    gain: float
    reserve: float
    """The charge that is left for a longer way, a queue or a dock that fails."""
    drives: Mapping[int, float]
    """To each dock that it can use."""
    own: Collection[int]
    """The docks that are reserved. A robot leaves the shared ones to others where it can."""
    changeover: float
    """From one robot's leaving a dock to the next one's charging."""
    absence: float
    """How long before a turn, and after it, a robot may be without floor."""
    most_away: int

    @property
    def deadline(self) -> float:
        return self.now + (self.level - self.reserve) / self.drain

    def level_at(self, time: float) -> float:
        return max(self.level - self.drain * (time - self.now), 0.0)

    def turn_at(self, dock: int, start: float, share: float = 1.0) -> Turn:
        return Turn(dock, start, start + share * max(FULL - self.level_at(start), 0) / self.gain)

    def best(self, others: Sequence[Booking]) -> Turn:
        """A whole charge before a part of one, and a free dock before enough robots at work."""
        for most_away in (self.most_away, math.inf):
            for share in _SHARES_OF_A_CHARGE:
                for turn in self._turns(share):
                    if self.is_free(turn, others) and self.away_with(turn, others) <= most_away:
                        return turn
        return self.soonest(others)

    def soonest(self, others: Sequence[Booking]) -> Turn:
        """For a robot that cannot wait: it goes before all who have not set out."""

        def free_at(dock: int) -> float:
            time = self.now + self.drives[dock]
            for other in sorted(others, key=lambda booking: booking.start):
                if other.dock == dock and other.stage > Stage.BOOKED and other.start <= time:
                    time = max(time, other.end + self.changeover)
            return time

        broken = {other.dock for other in others if other.stage is Stage.BROKEN}
        dock = min(self.drives, key=lambda each: (each in broken, free_at(each), self.drives[each]))
        return self.turn_at(dock, free_at(dock))

    def is_free(self, turn: Turn, others: Sequence[Booking], slack: float = 0.0) -> bool:
        gap = self.changeover - slack
        return not any(
            other.dock == turn.dock
            and other.start < turn.end + gap
            and turn.start < other.end + gap
            for other in others
        )

    def away_with(self, turn: Turn, others: Sequence[Booking], slack: float = 0.0) -> int:
        """The most robots that have no floor at once, this one included."""
        pad = 2 * self.absence - slack
        spells = [(b.start, b.end + pad) for b in others if b.stage is not Stage.BROKEN]
        spells = [(a, b) for a, b in spells if a < turn.end + pad and turn.start < b]
        moments = (max(start, turn.start) for start, _ in spells)
        return 1 + max((sum(a <= t < b for a, b in spells) for t in moments), default=0)

    def _turns(self, share: float) -> Iterator[Turn]:
        """The latest first, and then the nearest."""
        docks = sorted(self.drives, key=lambda dock: (dock not in self.own, self.drives[dock]))
        start, step = self.deadline, 1 / self.drain / _STEPS
        while start >= self.now and self.level_at(start) <= FULL - _LEAST_TOP_UP:
            for dock in docks:
                if start >= self.now + self.drives[dock]:
                    yield self.turn_at(dock, start, share)
            start -= step
