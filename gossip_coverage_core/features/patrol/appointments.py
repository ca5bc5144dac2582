"""When and where two neighbours on patrol will next meet. `patrol/diary.py` decides that.

The leader says where its tour will take it, and the follower names a time and a place. This rides
on letters that are sent anyway, and nothing is saved. It is no shared state: the last letter
stands, and a stale one costs the pair a missed appointment.
"""

import struct
from typing import NamedTuple, Protocol

import numpy as np

from ...agent.protocol.section import Section
from ...support.arrays import Floats, Vertices

SLOTS = 48
NO_VERTEX = -1
"""In place of a vertex, from a robot with no floor, or where the two are no neighbours."""

_AVAILABILITY, _ANSWER = struct.Struct("<If"), struct.Struct("<Ifi")
_SLOT = np.dtype([("place", "<i4"), ("bother", "<f2")])
_MOST_PENALTY = float(np.finfo(np.float16).max)


class Availability(NamedTuple):
    sender: int
    lap: float
    """Seconds that its tour takes. The robot with the shorter one makes more of the detour."""
    places: Vertices
    """Where it expects to be at each of the slots."""
    penalty: Floats
    """For each slot, the seconds of detour that it would rather make than meet then."""


class Answer(NamedTuple):
    sender: int
    delay: float
    place: int
    """Where the leader is to wait."""


class Party(Protocol):
    def say(self, peer: int) -> Availability | Answer | None: ...

    def hear(self, now: float, news: Availability | Answer) -> None: ...


class Appointments(Section[Availability | Answer | None]):
    name, tag, eager = "appointments", 13, True

    def __init__(self, party: Party) -> None:
        self._party = party

    def digest(self, peer: int) -> int:
        return 0

    def lacked(
        self, peer: int, shown: Availability | Answer | None
    ) -> Availability | Answer | None:
        return self._party.say(peer)

    def merge(self, now: float, news: Availability | Answer | None) -> None:
        if news:
            self._party.hear(now, news)

    def save(self) -> None:
        return None

    @staticmethod
    def encode(news: Availability | Answer | None) -> bytes:
        if not isinstance(news, Availability):
            return _ANSWER.pack(*news) if news else b""
        slots = np.empty(SLOTS, _SLOT)
        slots["place"], slots["bother"] = news.places, np.minimum(news.penalty, _MOST_PENALTY)
        return _AVAILABILITY.pack(news.sender, news.lap) + slots.tobytes()

    @staticmethod
    def decode(data: bytes, n: int) -> Availability | Answer | None:
        if not data:
            return None
        if len(data) == _ANSWER.size:
            answer = Answer(*_ANSWER.unpack(data))
            _check(n, np.array([answer.place]), np.array([answer.delay]))
            return answer
        sender, lap = _AVAILABILITY.unpack_from(data)
        slots = np.frombuffer(data, _SLOT, offset=_AVAILABILITY.size).reshape(SLOTS)
        availability = Availability(
            sender, lap, slots["place"].copy(), slots["bother"].astype(np.float64)
        )
        _check(n, availability.places, np.append(availability.penalty, lap))
        return availability

    @staticmethod
    def max_bytes(n: int) -> int:
        return _AVAILABILITY.size + SLOTS * _SLOT.itemsize


def _check(n: int, places: Vertices, seconds: Floats) -> None:
    on_the_graph = NO_VERTEX <= places.min() <= places.max() < n
    if not (on_the_graph and 0 <= seconds.min() <= seconds.max() < np.inf):
        raise ValueError("an appointment lies off the graph, or at no time to come")
