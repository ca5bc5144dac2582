"""What a robot tells the others about its driving, and the bytes that carry it in a beacon.

They are little-endian: version, state, rank, margin in centimetres and flags (a byte each), the x
and y of an anchor (float32), and the x and y of each point of the path, in centimetres from the
anchor (int16). Flag 1 is `docking`. Version 1 has no margin and no flags.
"""

import struct
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..support.arrays import Floats
from .polyline import lengths, resample

VERSION = 2
MAX_RANK = 255

_HEAD = struct.Struct("<BBBBBff")
_MAX_STEPS = 120
_SPACING = 0.2  # m


class DrivingState(IntEnum):
    PARKED = 0
    """It cannot or may not move."""
    IDLE = 1
    """It has no goal, and makes way for anyone."""
    WAITING = 2
    """The path is a wish: it would drive there if others made way."""
    CLAIMING = 3
    """It will drive the path in a moment, unless it hears of a better claim."""
    DRIVING = 4


@dataclass(frozen=True, eq=False)
class Intent:
    state: DrivingState
    rank: int = 0
    """The higher rank goes first, and among equals the lower id."""
    path: Floats = field(default_factory=lambda: np.empty((0, 2)))
    margin: float = 0.0
    """Metres of extra room that the robot needs on this path, as it may stray from it."""
    docking: bool = False
    """The path leads onto a dock, or off it."""

    @cached_property
    def encoded(self) -> bytes:
        head = VERSION, self.state, self.rank, round(self.margin * 100), self.docking
        if not len(self.path):
            return _HEAD.pack(*head, 0.0, 0.0)
        path = resample(self.path, max(_SPACING, lengths(self.path)[-1] / _MAX_STEPS))
        anchor = path[0].astype(np.float32)
        offsets: bytes = np.rint((path - anchor) * 100).astype("<i2").tobytes()
        return _HEAD.pack(*head, *anchor) + offsets

    @classmethod
    def decode(cls, data: bytes) -> "Intent":
        """A robot whose bytes make no sense, or are of a later version, counts as parked."""
        if data[:1] == b"\x01":
            data = bytes([VERSION, *data[1:3], 0, 0]) + data[3:]
        try:
            version, state, rank, margin, flags, *anchor = _HEAD.unpack_from(data)
            offsets = np.frombuffer(data, "<i2", offset=_HEAD.size).reshape(-1, 2)
            if version == VERSION and all(abs(value) < 1e8 for value in anchor):
                path = np.array(anchor) + offsets / 100
                return cls(DrivingState(state), rank, path, margin / 100, bool(flags & 1))
        except (struct.error, ValueError):
            pass
        return cls(DrivingState.PARKED)
