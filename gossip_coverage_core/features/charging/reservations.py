"""Who is to be on which dock, and when.

Each robot writes only its own entries, and numbers them, so the higher number wins. It books its
next charge as soon as it leaves a dock. News of that has hours to spread, which is why this works
over a radio that reaches a few metres.
"""

import math
import struct
import zlib
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import NamedTuple

from ...agent.protocol.section import Clock, Section

MAX_BOOKINGS = 1024
_BOOKING = struct.Struct("<I?IBHBdd")


class Stage(IntEnum):
    """How far a robot has got with its booking. Of two that clash, the further one stands."""

    NONE = 0
    BOOKED = 1
    LEAVING = 2
    DESERTED = 3
    """It is out of time, and has gone without handing its territory over."""
    QUEUEING = 4
    DOCKED = 5
    BROKEN = 6
    """Not a robot's turn, but its warning that the dock is of no use until `end`."""


class Booking(NamedTuple):
    serial: int
    stage: Stage
    dock: int
    """Its place in the scenario's list."""
    percent: int
    """The charge that the robot will have on arrival. The emptiest goes first."""
    start: float
    end: float
    """On the robot's clock. In news, both count from the moment it is heard."""


class Key(NamedTuple):
    robot: int
    is_warning: bool = False


BookingNews = Mapping[Key, Booking]


class Bookings(Section[BookingNews]):
    name, tag = "bookings", 5

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._digest = 0
        self.all: dict[Key, Booking] = {}

    def write(self, key: Key, booking: Booking) -> None:
        serial = self.all[key].serial + 1 if key in self.all else 1
        self._store(key, booking._replace(serial=min(serial, 2**32 - 1)))

    def is_off_work(self, robot: int) -> bool:
        """Whether it is at a dock or on its way, or should be by now."""
        booking = self.all.get(Key(robot))
        if booking is None or not booking.stage or self._clock.now >= booking.end:
            return False
        return booking.stage > Stage.BOOKED or booking.start <= self._clock.now

    def deserter_among(self, robots: Iterable[int]) -> int | None:
        """One that has gone to charge and left its territory, by its own word."""
        for robot in robots:
            booking = self.all.get(Key(robot))
            if booking and booking.stage is Stage.DESERTED and self._clock.now < booking.end:
                return robot
        return None

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(self, peer: int, shown: BookingNews | None) -> BookingNews | None:
        theirs = shown or {}
        return {
            key: booking
            for key, booking in self.save().items()
            if key not in theirs or theirs[key][:4] < booking[:4]
        } or None

    def merge(self, now: float, news: BookingNews) -> None:
        for key, booking in news.items():
            booking = booking._replace(start=now + booking.start, end=now + booking.end)
            known = self.all.get(key)
            if known is None or booking[:4] > known[:4]:
                self._store(key, booking)
            elif booking[:4] == known[:4]:  # A frame that was held up makes everything seem later.
                self.all[key] = min(booking, known)

    def save(self) -> BookingNews:
        now = self._clock.now
        return {k: b._replace(start=b.start - now, end=b.end - now) for k, b in self.all.items()}

    @staticmethod
    def encode(news: BookingNews) -> bytes:
        return b"".join(_BOOKING.pack(*key, *news[key]) for key in sorted(news))

    @staticmethod
    def decode(data: bytes, n: int) -> BookingNews:
        news = {
            Key(robot, is_warning): Booking(serial, Stage(stage), *rest)
            for robot, is_warning, serial, stage, *rest in _BOOKING.iter_unpack(data)
        }
        if len(news) > MAX_BOOKINGS or not all(
            math.isfinite(b.start + b.end) for b in news.values()
        ):
            raise ValueError("there are too many bookings, or one has no time")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_BOOKINGS * _BOOKING.size

    def _store(self, key: Key, booking: Booking) -> None:
        if key in self.all:
            self._digest ^= _mark(key, self.all[key])
        elif len(self.all) >= MAX_BOOKINGS:
            return
        self.all[key] = booking
        self._digest ^= _mark(key, booking)
        self.revision += 1


def _mark(key: Key, booking: Booking) -> int:
    """Squared, as checksums alone would cancel where two robots make the same change."""
    return zlib.crc32(_BOOKING.pack(*key, *booking[:4], 0.0, 0.0)) ** 2
