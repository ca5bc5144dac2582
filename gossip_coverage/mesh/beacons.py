"""Beacons on the mesh: their bytes, and who gets one when.

Wi-Fi sends a multicast slowly and only once, so each robot gets a beacon of its own. Those nearby
get many. The rest get fewer the further off they are, and share an allowance of bytes.
"""

import math
import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from gossip_coverage_core.agent.protocol.frames import MAX_INTENT_BYTES, Beacon
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.traffic.intent import Intent
from gossip_coverage_core.traffic.others import HEARING_RANGE, NEARBY
from gossip_coverage_core.traffic.polyline import gap

from .vocabulary import Identity

FRESH = 0.5
"""Seconds within which a nearby robot that moves is heard again, where the network allows."""

_FASTEST = 0.15
"""Seconds between beacons. Three then fall within `FRESH`, so two in a row may be lost."""
_CHANCES = 3  # that a robot has to hear of another before that can be nearby
_ALLOWANCE = 6000.0  # bytes a second
_HEADS = 79  # bytes around a beacon: those of Ethernet, IP, UDP and the packet
_CROSSING = 2.0  # m between two robots' paths, within which a change is told at once
_LOST_AFTER = 5  # of the slowest periods with no beacon, after which a robot may be anywhere
_STILL_AFTER = 1.0  # s without a change
_MOVED, _TURNED = 0.02, 0.05  # m and rad
_BEACON = struct.Struct("<Iddf")
_POINT = 4  # bytes, in an intent
_RAW = -9  # zlib's `wbits` for no head, and a window of 512 bytes

Who = TypeVar("Who")


def pack_beacon(beacon: Beacon) -> bytes:
    return _BEACON.pack(beacon.vertex, beacon.x, beacon.y, beacon.yaw) + _deflate(beacon.intent)


def unpack_beacon(sender: Identity, data: bytes, vertices: int) -> Beacon | None:
    """None for one that makes no sense."""
    try:
        vertex, x, y, yaw = _BEACON.unpack_from(data)
        intent = _inflate(data[_BEACON.size :])
    except (struct.error, zlib.error):
        return None
    if vertex >= vertices or not math.isfinite(x + y + yaw) or len(intent) > MAX_INTENT_BYTES:
        return None
    return Beacon(sender.robot, sender.name, vertex, x, y, yaw, intent)


@lru_cache(maxsize=1)
def _deflate(intent: bytes) -> bytes:
    """A path's points are evenly spaced, so the steps between them repeat."""
    steps = bytes((b - a) % 256 for a, b in zip(bytes(_POINT) + intent, intent, strict=False))
    packer = zlib.compressobj(wbits=_RAW, memLevel=1)
    return packer.compress(steps) + packer.flush()


@lru_cache(maxsize=64)
def _inflate(data: bytes) -> bytes:
    intent = bytearray(zlib.decompressobj(_RAW).decompress(data, MAX_INTENT_BYTES + 1))
    for at in range(_POINT, len(intent)):
        intent[at] = (intent[at] + intent[at - _POINT]) % 256
    return bytes(intent)


@dataclass(slots=True)
class _Listener:
    beacon: Beacon | None = None
    heard: float = -math.inf
    told: float = -math.inf


class BeaconSchedule(Generic[Who]):
    """For one robot, on the fleet's clock."""

    def __init__(self, speed: float) -> None:
        self._closing_speed = 2 * speed
        self._listeners: dict[Who, _Listener] = {}
        self._last: Beacon | None = None
        self._changed_at = self._now = self._allowance = 0.0

    def keep(self, robots: Iterable[Who]) -> None:
        """These are now all the others."""
        self._listeners = {robot: self._listeners.get(robot, _Listener()) for robot in robots}

    def hear(self, now: float, robot: Who, beacon: Beacon) -> None:
        if listener := self._listeners.get(robot):
            listener.beacon, listener.heard = beacon, now

    def due(self, now: float, beacon: Beacon, at_rest: float, slowest: float) -> list[Who]:
        """Who is to get it. The last two are periods: of a robot that stands, and for anyone."""
        has_news = self._follow(now, beacon)
        fastest = _FASTEST if now < self._changed_at + _STILL_AFTER else at_rest
        urgent: list[Who] = []
        overdue: dict[Who, float] = {}
        for robot, listener in self._listeners.items():
            silence, waited = now - listener.heard, now - listener.told
            other = listener.beacon if silence < _LOST_AFTER * slowest else None
            metres = math.hypot(other.x - beacon.x, other.y - beacon.y) if other else math.inf
            # The least time that can pass until the two are nearby.
            time_left = (metres - NEARBY) / self._closing_speed - silence if other else math.inf
            period = max(min(time_left / _CHANCES, slowest), fastest)
            if waited >= period and metres <= NEARBY + self._closing_speed * FRESH:
                # Ticks come at their own times, so the period is kept on average.
                listener.told = listener.told + period if waited < 2 * period else now
                urgent.append(robot)
            elif has_news and other and metres < HEARING_RANGE and _may_cross(beacon, other):
                listener.told = now
                urgent.append(robot)
            elif waited >= period:
                overdue[robot] = waited / period
        return urgent + self._afford(now, len(urgent), overdue, _HEADS + len(pack_beacon(beacon)))

    def _afford(self, now: float, urgent: int, overdue: dict[Who, float], size: int) -> list[Who]:
        """The most overdue go first, and one always goes."""
        allowance = self._allowance + _ALLOWANCE * (now - self._now) - urgent * size
        chosen = sorted(overdue, key=overdue.__getitem__)[-max(int(allowance // size), 1) :]
        self._now = now
        self._allowance = min(max(allowance - len(chosen) * size, -_ALLOWANCE), _ALLOWANCE)
        for robot in chosen:
            self._listeners[robot].told = now
        return chosen

    def _follow(self, now: float, beacon: Beacon) -> bool:
        """Whether the intent is a new one."""
        last = self._last
        has_news = last is None or last.intent != beacon.intent
        if (
            last is None
            or has_news
            or math.hypot(last.x - beacon.x, last.y - beacon.y) > _MOVED
            or abs(last.yaw - beacon.yaw) > _TURNED
        ):
            self._last, self._changed_at = beacon, now
        return has_news


def _may_cross(one: Beacon, other: Beacon) -> bool:
    ways = (np.vstack([(each.x, each.y), _path(each.intent)]) for each in (one, other))
    return gap(*ways) < _CROSSING


@lru_cache(maxsize=256)
def _path(intent: bytes) -> Floats:
    return Intent.decode(intent).path
