"""All that one robot knows of its own clock and of the others', and the dates that follow."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from .events import DateRead
from .last_date import Remembered
from .own_clock import TOLERANCE, OwnClock
from .readings import MOST_READINGS, ClockReading, as_date
from .vote import Opinion, unbeaten

_MOST_PEERS = 8
_READING_LIFETIME = 4 * 86400.0
"""Robots that rest may not meet for a long weekend."""
_SECONDS_TO_ACCEPT_A_JUMP = 86400.0
"""For a robot that has no other clock to compare its own with."""

ClockState = Literal["right", "unconfirmed", "wrong", "disputed", "unset"]


class ClockStatus(NamedTuple):
    state: ClockState
    error: float | None
    """Seconds that its own clock is ahead of the date that it believes, or of a rival one."""
    date: float | None
    """The likeliest."""


class Clocks:
    def __init__(self, robot: int, patient_until: float) -> None:
        """Until `patient_until`, one clock alone is not enough."""
        self._robot = robot
        self.patient_until = patient_until
        self.remembered = Remembered()
        self._own = OwnClock()
        self._reading: ClockReading | None = None
        self._former: float | None = None
        """The offset of its own clock before an unconfirmed jump."""
        self._jumped_at = -math.inf
        self._went_back = False
        self._peers: dict[int, ClockReading] = {}
        """Those that are worth most come first."""
        self.opinions: list[Opinion] = []
        """Any that agrees with its own clock comes first, and has that clock's offset."""

    def belong_to(self, robot: int) -> None:
        """A robot whose own file had other ids forgets the peers that it knew by those."""
        if robot != self._robot:
            self._robot, self._peers = robot, {}
            self._reading = self._reading and self._reading._replace(robot=robot)

    def dates(self, now: float) -> tuple[float, ...]:
        steady = self._own.steady(now)
        return tuple(steady + each.offset for each in self.opinions)

    def is_unconfirmed(self, now: float) -> bool:
        return now < self.patient_until and not any(each.is_confirmed for each in self.opinions)

    def status(self, now: float) -> ClockStatus:
        dates, own = self.dates(now), self._offset
        date = dates[0] if dates else None
        if own is None:
            return ClockStatus("unset", None, date)
        if not self._is_own(self.opinions[0] if dates else None):
            error = own + self._own.steady(now) - (date or self.remembered.date)
            return ClockStatus("wrong", error if dates or self._went_back else None, date)
        if len(dates) > 1:
            return ClockStatus("disputed", dates[0] - dates[1], date)
        return ClockStatus("unconfirmed" if self.is_unconfirmed(now) else "right", None, date)

    def read(self, now: float, event: DateRead) -> None:
        before, is_first = self._offset, self._reading is None
        was_believed = any(map(self._is_own, self.opinions))
        shown = event.date if event.date is not None and math.isfinite(event.date) else None
        jumped = self._own.read(now, shown)
        steady, date = self._own.steady(now), as_date(shown)
        synchronised = event.synchronised and date is not None
        if is_first or (jumped and not was_believed):
            self._went_back = date is not None and date < self.remembered.date - TOLERANCE
        if jumped and not is_first:
            self.remembered = self.remembered._replace(outvoted=False)
            if was_believed and self._former is None:
                self._former, self._jumped_at = before, steady
        is_accepted = not self._peers and steady > self._jumped_at + _SECONDS_TO_ACCEPT_A_JUMP
        if synchronised or (date and is_accepted) or _agree(self._former, self._offset):
            self._former = None
        self._went_back &= not synchronised
        former = None if self._former is None else self._former + steady
        self._reading = ClockReading(
            self._robot, steady, date, former, synchronised, self._went_back
        )
        self._judge(now)

    def hear(self, now: float, news: Sequence[ClockReading]) -> bool:
        """Returns whether any of it was new."""
        sender, is_new = news[0], False
        if sender.date is not None:
            self._own.hear(now, sender.robot, sender.date - sender.time)
        steady = self._own.steady(now)
        for heard in news:
            reading, known = heard._replace(time=steady + heard.time), self._peers.get(heard.robot)
            if heard.robot != self._robot and _replaces(reading, known):
                self._peers[heard.robot], is_new = reading, True
        if is_new:
            self._judge(now)
        return is_new

    def to_tell(self, now: float, peer: int) -> list[ClockReading]:
        """A robot with no wall clock passes nothing on, as it may misjudge how old that is."""
        if self._reading is None:
            return []
        others = self._peers.values() if self._own.offset is not None else ()
        readings = [self._reading, *(each for each in others if each.robot != peer)]
        steady = self._own.steady(now)
        return [r._replace(time=min(r.time - steady, 0.0)) for r in readings[:MOST_READINGS]]

    @property
    def _offset(self) -> float | None:
        """Of its own clock, where that shows a date."""
        return self._own.offset if self._reading and self._reading.date else None

    def _is_own(self, opinion: Opinion | None) -> bool:
        return opinion is not None and opinion.offset == self._offset

    def _judge(self, now: float) -> None:
        oldest = self._own.steady(now) - _READING_LIFETIME
        peers = [each for each in self._peers.values() if each.time > oldest]
        peers.sort(key=lambda each: (each.synchronised, each.time), reverse=True)
        self._peers = {each.robot: each for each in peers[:_MOST_PEERS]}
        own = self._offset
        opinions = [
            each._replace(offset=own) if own is not None and _agree(own, each.offset) else each
            for each in unbeaten([*filter(None, [self._reading]), *self._peers.values()])
        ]
        opinions.sort(key=lambda each: not self._is_own(each))
        if len(opinions) == 1:
            [only] = opinions
            if only.is_confirmed:
                self._believe(now, only)
            elif self._is_own(only) and self.remembered.outvoted:
                opinions = []
            elif self._is_own(only) and not self.is_unconfirmed(now):
                self.remembered = self.remembered._replace(date=only.offset + self._own.steady(now))
        self.opinions = opinions

    def _believe(self, now: float, opinion: Opinion) -> None:
        is_own = self._is_own(opinion)
        outvoted = not is_own and self._offset is not None
        self.remembered = Remembered(opinion.offset + self._own.steady(now), outvoted)
        if is_own:
            self._former, self._went_back = None, False


def _agree(offset: float | None, other: float | None) -> bool:
    return offset is not None and other is not None and abs(offset - other) <= TOLERANCE


def _replaces(reading: ClockReading, known: ClockReading | None) -> bool:
    """A copy that was held up seems younger, so of two copies of one reading the older stands."""
    if known is None:
        return True
    if reading[2:] == known[2:]:
        return reading.time < known.time - 1.0
    return reading.time > known.time
