"""Finds a robot's slot, which is its time on a dock, among the reservations of the others.

It takes the latest slot that its charge allows. Robots that start full all want the same one, so
those that lose it reserve ever earlier slots, and the fleet is staggered from then on.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .reservations import Phase, Reservation

FULL = 0.98
TO_SPARE = 0.15
"""With this much over its safety reserve, a robot leaves its dock to one that is running out."""
RUNNING_OUT = 0.75  # of the reserve
_STEPS = 120  # times tried, over a whole battery
_LEAST_TOP_UP = 0.1
_SHARES_OF_A_CHARGE = (1.0, 0.7, 0.4)


class Slot(NamedTuple):
    dock: int
    start: float
    end: float


@dataclass(frozen=True)
class SlotSearch:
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
    """The docks that are this robot's alone. It leaves the shared ones to others where it can."""
    changeover: float
    """From one robot's leaving a dock to the next one's charging."""
    absence: float
    """How long before a slot, and after it, a robot may be without floor."""
    most_away: int
    """How many robots may be without floor at once."""

    @property
    def deadline(self) -> float:
        """When the charge will be down to the reserve."""
        return self.now + (self.level - self.reserve) / self.drain

    def level_at(self, time: float) -> float:
        return max(self.level - self.drain * (time - self.now), 0.0)

    def slot_at(self, dock: int, start: float, share: float = 1.0) -> Slot:
        return Slot(dock, start, start + share * max(FULL - self.level_at(start), 0) / self.gain)

    def best(self, others: Sequence[Reservation]) -> Slot:
        """It prefers a whole charge. With no free slot, it lets more robots be away at once."""
        for most_away in (self.most_away, math.inf):
            for share in _SHARES_OF_A_CHARGE:
                for slot in self._slots(share):
                    if self.is_free(slot, others) and self.away_with(slot, others) <= most_away:
                        return slot
        return self.soonest(others)

    def soonest(self, others: Sequence[Reservation]) -> Slot:
        """For a robot that cannot wait: it goes before all who have not set out."""

        def free_at(dock: int) -> float:
            time = self.now + self.drives[dock]
            for other in sorted(others, key=lambda reservation: reservation.start):
                if other.dock == dock and other.phase > Phase.RESERVED and other.start <= time:
                    time = max(time, other.end + self.changeover)
            return time

        broken = {other.dock for other in others if other.phase is Phase.BROKEN}
        dead = {other.dock for other in others if other.warns_of_no_charge}
        dock = min(self.drives, key=lambda k: (k in dead, k in broken, free_at(k), self.drives[k]))
        return self.slot_at(dock, free_at(dock))

    def is_free(self, slot: Slot, others: Sequence[Reservation], slack: float = 0.0) -> bool:
        gap = self.changeover - slack
        return not any(
            other.dock == slot.dock
            and other.start < slot.end + gap
            and slot.start < other.end + gap
            for other in others
        )

    def away_with(self, slot: Slot, others: Sequence[Reservation], slack: float = 0.0) -> int:
        """The most robots that have no floor at once, this one included."""
        pad = 2 * self.absence - slack
        spells = [(b.start, b.end + pad) for b in others if b.phase is not Phase.BROKEN]
        spells = [(a, b) for a, b in spells if a < slot.end + pad and slot.start < b]
        moments = (max(start, slot.start) for start, _ in spells)
        return 1 + max((sum(a <= t < b for a, b in spells) for t in moments), default=0)

    def _slots(self, share: float) -> Iterator[Slot]:
        """The latest first, and then the nearest."""
        docks = sorted(self.drives, key=lambda dock: (dock not in self.own, self.drives[dock]))
        start, step = self.deadline, 1 / self.drain / _STEPS
        while start >= self.now and self.level_at(start) <= FULL - _LEAST_TOP_UP:
            for dock in docks:
                if start >= self.now + self.drives[dock]:
                    yield self.slot_at(dock, start, share)
            start -= step
