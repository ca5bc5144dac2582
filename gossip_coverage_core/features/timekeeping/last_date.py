"""What a robot remembers of the date across a restart. It is saved, and never shared."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from .readings import as_date

_RECORD = struct.Struct("<d?")
_SECONDS_BETWEEN_SAVES = 3600.0


class Remembered(NamedTuple):
    date: float = 0.0
    """The last that it believed. A clock that shows an earlier one has booted into the past."""
    outvoted: bool = False
    """Its clock was found wrong, and is not to be believed again on its own word."""


class LastDate(Section[Remembered]):
    name, tag = "date", 16

    def __init__(self, on_restore: Callable[[Remembered], None]) -> None:
        self._on_restore = on_restore
        self._latest = self._saved = Remembered()

    def note(self, latest: Remembered) -> None:
        self._latest = latest
        is_stale = not 0 <= latest.date - self._saved.date + 60 < _SECONDS_BETWEEN_SAVES
        if is_stale or latest.outvoted != self._saved.outvoted:
            self._saved = latest
            self.revision += 1

    def digest(self, peer: int) -> int:
        return 0

    def lacked(self, peer: int, shown: Remembered | None) -> None:
        return None

    def merge(self, now: float, news: Remembered) -> None:
        """Another robot's is of no use."""

    def save(self) -> Remembered:
        return self._latest

    def restore(self, saved_at: float, saved: Remembered) -> None:
        self._latest = self._saved = saved
        self._on_restore(saved)

    @staticmethod
    def migrate(saved: Remembered, change: GraphChange) -> Remembered:
        return saved

    @staticmethod
    def encode(news: Remembered) -> bytes:
        return _RECORD.pack(*news)

    @staticmethod
    def decode(data: bytes, n: int) -> Remembered:
        date, outvoted = _RECORD.unpack(data)
        return Remembered(as_date(date) or 0.0, outvoted)

    @staticmethod
    def max_bytes(n: int) -> int:
        return _RECORD.size
