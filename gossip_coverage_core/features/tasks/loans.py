"""Who holds each task that is not with the owner of its place.

Only the robot that holds a task passes it on, and it lets go before it says so. So a task has one
holder at most, however late the news comes. The one exception is an owner that takes a task back
from a robot that seems dead.
"""

import math
import struct
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.renumbering import NewId
from ...agent.protocol.versioned_map import VersionedMap
from .known_tasks import MAX_OPEN_TASKS, KnownTasks

THE_OWNER = -1
"""As a holder: the task has been given back, and follows its place again."""
_LOAN = struct.Struct("<QIidd")
_LAST_SERIAL = 2**32 - 1
_LONGEST = 1e13  # s. No task may be put off for as long.


class Loan(NamedTuple):
    serial: int
    holder: int
    written: float
    waits_since: float
    """The task does, as far as its holders know."""

    @property
    def version(self) -> tuple[int, ...]:
        return self[:2]

    def shifted(self, seconds: float) -> "Loan":
        return Loan(self.serial, self.holder, self.written + seconds, self.waits_since + seconds)


LoanNews = Mapping[int, Loan]
"""By the task's id."""


class Loans(VersionedMap[int, Loan]):
    """Tasks are merged first, so a loan lasts exactly as long as its task is open."""

    name, tag = "loans", 18

    def __init__(self, clock: Clock, known: KnownTasks) -> None:
        super().__init__(clock)
        self._known, self._digest = known, 0
        known.on_closed = self._drop

    def holder(self, task_id: int) -> int:
        loan = self.records.get(task_id)
        return loan.holder if loan else THE_OWNER

    def waits_since(self, task_id: int) -> float:
        loan = self.records.get(task_id)
        return min(self._known.waits_since[task_id], loan.waits_since if loan else math.inf)

    def pass_to(self, holder: int, task_id: int) -> None:
        last = self.records.get(task_id)
        serial = min(last.serial + 1, _LAST_SERIAL) if last else 1
        self.store(task_id, Loan(serial, holder, self._clock.now, self.waits_since(task_id)))

    def admits(self, key: int) -> bool:
        return key in self._known.open

    def store(self, key: int, record: Loan) -> None:
        if self.admits(key):
            self._drop(key)
            super().store(key, record)
            self._digest ^= _mark(key, record)

    def digest(self, peer: int) -> int:
        return self._digest

    def for_every_frame(self, peer: int) -> tuple[int, bytes] | None:
        """The peer's own loans go unasked, so that one frame hands a task over."""
        if not self.records:
            return None
        now, records = self._clock.now, self.records.items()
        theirs = {key: loan.shifted(-now) for key, loan in records if loan.holder == peer}
        return self._digest, self.encode(theirs)

    def _drop(self, task_id: int) -> None:
        if loan := self.records.pop(task_id, None):
            self._digest ^= _mark(task_id, loan)
            self.revision += 1

    @staticmethod
    def migrate(saved: LoanNews, change: GraphChange) -> LoanNews:
        return saved

    @staticmethod
    def renumber(saved: LoanNews, new_id: NewId) -> LoanNews:
        return {
            key: loan if loan.holder == THE_OWNER else loan._replace(holder=new_id(loan.holder))
            for key, loan in saved.items()
        }

    @staticmethod
    def encode(news: LoanNews) -> bytes:
        return b"".join(_LOAN.pack(key, *news[key]) for key in sorted(news))

    @staticmethod
    def decode(data: bytes, n: int) -> LoanNews:
        if len(data) > Loans.max_bytes(n):
            raise ValueError("there are more loans than tasks")
        news = {key: Loan(*loan) for key, *loan in _LOAN.iter_unpack(data)}
        for _, holder, written, waits_since in news.values():
            if holder < THE_OWNER or not abs(written) + abs(waits_since) < _LONGEST:
                raise ValueError("a loan's holder or time is out of range")
        return news

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_OPEN_TASKS * _LOAN.size


def _mark(task_id: int, loan: Loan) -> int:
    """Squared, as checksums alone would cancel where two tasks are passed alike."""
    return zlib.crc32(_LOAN.pack(task_id, *loan.version, 0.0, 0.0)) ** 2
