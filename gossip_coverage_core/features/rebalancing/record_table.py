"""Shared state with one record for each robot, of which a frame holds only a few."""

import hashlib
import struct
from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ...agent.protocol.section import Section

Record = TypeVar("Record", bound=tuple[Any, ...])

_HEAD = struct.Struct("<IH")
_MAX_RECORDS = 4096
_MAX_ROBOT_ID = 2**31 - 1


class RecordNews(NamedTuple):
    sender: int
    listed: tuple[Any, ...]
    """The records that the sender cares about."""
    corrections: tuple[Any, ...] = ()
    """Newer forms of records that the recipient listed."""


class RecordTable(Section[RecordNews], Generic[Record]):
    """A record is a tuple that starts with its robot's id. Of two for one robot, the greater wins.

    A robot keeps every record that it hears. It sends only its *list*, the few that matter to it,
    so a frame does not grow with the fleet. Two robots agree when each knows the other's list, and
    they hold the same records for both lists.
    """

    binding = unsettles = True
    layout: ClassVar[struct.Struct]

    def __init__(self, robot: int, records: Iterable[Record] = ()) -> None:
        self._robot = robot
        self._digests: dict[int, int] = {}
        self.records: dict[int, Record] = {record[0]: record for record in records}
        self.listed: frozenset[int] = frozenset()
        self.lists: dict[int, frozenset[int]] = {}
        """What each peer listed when it last spoke."""
        self.on_change: Callable[[list[tuple[Record | None, Record]]], None] = lambda _: None
        """Gets each record that has changed, as it was and as it is."""
        self.on_list: Callable[[int], None] = lambda _: None
        """Gets a peer that has just shown its list."""

    @staticmethod
    @abstractmethod
    def parse(fields: tuple[Any, ...], n: int) -> Record:
        """Raises ValueError on nonsense."""

    def write(self, records: Iterable[Record]) -> None:
        changes = []
        for record in records:
            old = self.records.get(record[0])
            if old is None or record > old:
                self.records[record[0]] = record
                changes.append((old, record))
        if changes:
            self._changed()
            self.on_change(changes)

    def show(self, robots: Iterable[int]) -> None:
        """Lists the records of these robots from now on."""
        listed = frozenset(robot for robot in robots if robot in self.records)
        if listed != self.listed:
            self.listed = listed
            self._changed()

    def forget_lists(self) -> None:
        self.lists.clear()
        self._changed()

    def digest(self, peer: int) -> int:
        if peer not in self._digests:
            digest = 0
            for robot in self.listed.union(self.lists.get(peer, ())):
                digest ^= _hash(self.layout, self.records[robot])
            self._digests[peer] = digest
        return self._digests[peer]

    def lacked(self, peer: int, shown: RecordNews | None) -> RecordNews:
        records = self.records
        unlisted = (old for old in (shown.listed if shown else ()) if old[0] not in self.listed)
        newer = tuple(records[old[0]] for old in unlisted if records[old[0]] != old)
        return RecordNews(self._robot, tuple(records[r] for r in sorted(self.listed)), newer)

    def reply(self, peer: int, digest: int, shown: RecordNews | None) -> RecordNews | None:
        """A list is answered even where the two agree, so that each has the other's."""
        return self.lacked(peer, shown) if shown or digest != self.digest(peer) else None

    def merge(self, now: float, news: RecordNews) -> None:
        self.write(news.listed + news.corrections)
        if news.sender != self._robot:
            self.lists[news.sender] = frozenset(record[0] for record in news.listed)
            self._digests.pop(news.sender, None)
            self.on_list(news.sender)

    def save(self) -> RecordNews:
        return RecordNews(self._robot, (), tuple(sorted(self.records.values())[:_MAX_RECORDS]))

    @classmethod
    def encode(cls, news: RecordNews) -> bytes:
        records = (cls.layout.pack(*record) for record in news.listed + news.corrections)
        return _HEAD.pack(news.sender, len(news.listed)) + b"".join(records)

    @classmethod
    def decode(cls, data: bytes, n: int) -> RecordNews:
        sender, listed = _HEAD.unpack_from(data)
        records = tuple(cls.parse(each, n) for each in cls.layout.iter_unpack(data[_HEAD.size :]))
        if not listed <= len(records) <= _MAX_RECORDS:
            raise ValueError("a list of records is cut short, or too long")
        if records and max(records)[0] > _MAX_ROBOT_ID:
            raise ValueError("a record's robot is out of range")
        return RecordNews(sender, records[:listed], records[listed:])

    @classmethod
    def max_bytes(cls, n: int) -> int:
        """Only a state file comes near this."""
        return _HEAD.size + _MAX_RECORDS * cls.layout.size

    def _changed(self) -> None:
        self.revision += 1
        self._digests.clear()


@lru_cache(4096)
def _hash(layout: struct.Struct, record: tuple[Any, ...]) -> int:
    return int.from_bytes(hashlib.blake2b(layout.pack(*record), digest_size=8).digest(), "little")
