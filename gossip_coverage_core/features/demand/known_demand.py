"""The latest tasks that a robot knows of, and the estimate of the demand that it goes by.

Robots share no clock, so tasks are in the order of their *stamps*: a robot that hears a request
gives it the next number. Robots that hear the same requests thus agree with no frame sent.
"""

import hashlib
import struct
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from ...site.demand import MOST_PLACES, Places

_MAX_STAMP = 2**32 - 1
_HEAD = struct.Struct("<IIB")  # The estimate's stamps, and how many places follow.
_PLACE = struct.Struct("<I")
_CALL = struct.Struct("<III")


class Call(NamedTuple):
    """A task that was asked for, whatever became of it."""

    stamp: int
    key: int
    """A hash of its id."""
    vertex: int


class Demand(NamedTuple):
    """An estimate, made of the tasks with the stamps from `since` to `until`. The higher wins."""

    until: int = 0
    since: int = 0
    places: Places = ()
    """Sorted. There are none where tasks come as the scenario expects."""


class DemandNews(NamedTuple):
    demand: Demand
    calls: Sequence[Call]


class KnownDemand(Section[DemandNews]):
    name, tag = "demand", 24

    def __init__(self, on_new_demand: Callable[[], None]) -> None:
        self._on_new_demand = on_new_demand
        self._digest = 0
        self.demand = Demand()
        self.calls: list[Call] = []
        """The latest, oldest first. Of two stamps for one task, the higher stands."""

    def hear(self, task_id: int, vertex: int) -> bool:
        """Returns whether the task is new to it."""
        key = zlib.crc32(b"%d" % task_id)
        if any(call.key == key for call in self.calls):
            return False
        last = max(self.demand.until, self.calls[-1].stamp if self.calls else 0)
        self._take_in(self.demand, [Call(min(last + 1, _MAX_STAMP), key, vertex)])
        return True

    def adopt(self, demand: Demand) -> None:
        self._take_in(demand, ())

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(self, peer: int, shown: DemandNews | None) -> DemandNews | None:
        theirs, known = (shown.demand, set(shown.calls)) if shown else (Demand(), set())
        calls = [call for call in self.calls if call not in known]
        if self.demand > theirs:
            return DemandNews(self.demand, calls)
        return DemandNews(Demand(), calls) if calls else None

    def merge(self, now: float, news: DemandNews) -> None:
        self._take_in(*news)

    def save(self) -> DemandNews:
        return DemandNews(self.demand, tuple(self.calls))

    @staticmethod
    def migrate(saved: DemandNews, change: GraphChange) -> DemandNews:
        def moved(vertex: int) -> int:
            return change.locate(*change.old_xy[vertex].tolist())

        demand = saved.demand._replace(places=tuple(sorted(map(moved, saved.demand.places))))
        return DemandNews(demand, [c._replace(vertex=moved(c.vertex)) for c in saved.calls])

    @staticmethod
    def encode(news: DemandNews) -> bytes:
        until, since, places = news.demand
        head, calls = _HEAD.pack(until, since, len(places)), (_CALL.pack(*c) for c in news.calls)
        return b"".join((head, *map(_PLACE.pack, places), *calls))

    @staticmethod
    def decode(data: bytes, n: int) -> DemandNews:
        until, since, count = _HEAD.unpack_from(data)
        places = struct.unpack_from(f"<{count}I", data, _HEAD.size)
        rest = data[_HEAD.size + count * _PLACE.size :]
        calls = [Call(*values) for values in _CALL.iter_unpack(rest)]
        if max(count, len(calls)) > MOST_PLACES:
            raise ValueError("there are too many tasks")
        if any(vertex >= n for vertex in (*places, *(call.vertex for call in calls))):
            raise ValueError("a task is off the map")
        return DemandNews(Demand(until, since, places), calls)

    @staticmethod
    def max_bytes(n: int) -> int:
        return _HEAD.size + MOST_PLACES * (_PLACE.size + _CALL.size)

    def _take_in(self, demand: Demand, calls: Iterable[Call]) -> None:
        by_key = {call.key: call for call in sorted((*self.calls, *calls))}
        latest, is_newer = sorted(by_key.values())[-MOST_PLACES:], demand > self.demand
        if not is_newer and latest == self.calls:
            return
        self.demand, self.calls = max(demand, self.demand), latest
        digest = hashlib.blake2b(self.encode(self.save()), digest_size=8).digest()
        self._digest = int.from_bytes(digest, "little")
        self.revision += 1
        if is_newer:
            self._on_new_demand()
