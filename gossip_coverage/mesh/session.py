"""One member's line to another, which takes each packet once, and only while it is new.

Robots share no clock, and may boot into the past. So each packet says what the recipient's own
clock read when it was sent, as the sender reckons that from the packets that it has heard. One that
is held back, or recorded and sent later, is then seen to be old.
"""

import math
import struct
from typing import NamedTuple

from .packets import Cipher, Head, PacketError
from .stream import Inbox, Outbox
from .vocabulary import Identity

Address = tuple[str, int]

LIFETIME = 3.0
"""Seconds after which a packet is too old."""

_DRIFT = 0.01  # by which two clocks may differ in rate, and far more than they do
_TICKS = 10  # a second, in a reckoning
BODY = struct.Struct("<IB")
"""The reckoning, and the kind."""


class Opened(NamedTuple):
    kind: int
    data: bytes
    delay: float
    """Seconds by which it took longer than the fastest packet of late."""
    overtaken: bool
    """By a later one of its kind."""


class Session:
    """Times are seconds since this member's own life began."""

    def __init__(self, key: bytes, own: bytes, life: bytes, address: Address, now: float) -> None:
        self.life = life
        self.address = address
        """Where its newest packet came from."""
        self.identity: Identity | None = None
        self.has_left = False
        self.heard = self.spoken_to = -math.inf
        self.outbox, self.inbox = Outbox(first=round(now * 1e6)), Inbox()
        self._to_them, self._from_them = Cipher(key, own, life), Cipher(key, life, own)
        self._lead, self._lead_at = -math.inf, now
        """Of its clock over ours."""
        self._newest = -1
        self._newest_of: dict[int, int] = {}
        self._taken: dict[int, float] = {}
        """By stamp, when each packet becomes too old anyway."""

    def seal(self, now: float, stamp: int, kind: int, data: bytes) -> bytes:
        self.spoken_to = now
        reckoning = max(round((now + self._lead) * _TICKS), 0)
        return self._to_them.seal(stamp, BODY.pack(reckoning, kind) + data)

    def open(self, now: float, head: Head, packet: bytes, source: Address) -> Opened:
        body = self._from_them.open(packet)
        reckoning, kind = BODY.unpack_from(body)
        is_newest = head.stamp > self._newest
        delay = self.read_clock(now, head.stamp)
        if abs(now - reckoning / _TICKS) > LIFETIME or head.stamp in self._taken:
            raise PacketError("replayed")
        self._remember(now, head.stamp)
        self.heard = now
        if is_newest:
            self.address = source
        newest = self._newest_of[kind] = max(self._newest_of.get(kind, 0), head.stamp)
        return Opened(kind, body[BODY.size :], delay, head.stamp < newest)

    def read_clock(self, now: float, stamp: int) -> float:
        """Goes by the fastest packet, unless the clock has stood still. Returns the delay."""
        lead = stamp / 1e6 - now
        if stamp > self._newest:
            best = self._lead - _DRIFT * (now - self._lead_at)
            self._lead = lead if best > lead + LIFETIME else max(best, lead)
            self._newest, self._lead_at = stamp, now
        return max(self._lead - lead, 0.0)

    def _remember(self, now: float, stamp: int) -> None:
        taken = self._taken
        taken[stamp] = now + 2 * LIFETIME
        while taken[oldest := next(iter(taken))] < now:
            del taken[oldest]
