"""The commonest kind of section: a record for each key, of which the newest version stands."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from typing import Any, Generic, Protocol, TypeVar

from ..clock import Clock
from .section import Section

Key = TypeVar("Key", bound=Hashable)
Record = TypeVar("Record", bound="Versioned")


class Versioned(Protocol):
    """A tuple of a version, and then of times on the robot's clock."""

    @property
    def version(self) -> tuple[int, ...]: ...

    def shifted(self: Record, seconds: float) -> Record:
        """With so much added to each of its times."""

    def __lt__(self, other: Any, /) -> bool: ...


class VersionedMap(Section[Mapping[Key, Record]], Generic[Key, Record]):
    """Robots share no clock, so in news and in the state file all times count from now.

    A frame that was held up then makes every time seem later. So of two copies of one version, the
    one with the earlier times stands.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.records: dict[Key, Record] = {}

    @abstractmethod
    def admits(self, key: Key) -> bool:
        """Whether to keep a record for this new key. It bounds the size of the map."""

    def store(self, key: Key, record: Record) -> None:
        if key in self.records or self.admits(key):
            self.records[key] = record
            self.revision += 1

    def lacked(self, peer: int, shown: Mapping[Key, Record] | None) -> Mapping[Key, Record] | None:
        if not self.records:
            return None
        theirs, now = shown or {}, self._clock.now
        return {
            key: record.shifted(-now)
            for key, record in self.records.items()
            if key not in theirs or theirs[key].version < record.version
        } or None

    def merge(self, now: float, news: Mapping[Key, Record]) -> None:
        for key, heard in news.items():
            record, known = heard.shifted(now), self.records.get(key)
            if known is None or record.version > known.version:
                self.store(key, record)
            elif record.version == known.version:
                self.records[key] = min(record, known)

    def save(self) -> Mapping[Key, Record]:
        return {key: record.shifted(-self._clock.now) for key, record in self.records.items()}
