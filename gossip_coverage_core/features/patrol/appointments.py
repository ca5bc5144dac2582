"""When and where two neighbours on patrol will next meet. `schedule` decides that.

The leader says where its tour will take it, and the follower names a time and a place. The latest
word stands, and a stale one costs the pair a missed appointment.
"""

import struct
from typing import NamedTuple, Protocol

import numpy as np

from ...agent.protocol.section import Hint
from ...support.arrays import Floats, Vertices

CHOICES = 48
"""The number of times, spread over most of the timeout, among which a pair chooses."""
NO_VERTEX = -1
"""In place of a vertex, from a robot with no floor, or where the two are no neighbours."""

_AVAILABILITY, _ANSWER = struct.Struct("<If"), struct.Struct("<Ifi")
_CHOICE = np.dtype([("place", "<i4"), ("penalty", "<f2")])
_MOST_PENALTY = float(np.finfo(np.float16).max)


class Availability(NamedTuple):
    sender: int
    round_time: float
    """Seconds that its tour takes. The robot with the shorter one makes more of the detour."""
    places: Vertices
    """Where it expects to be at each of the `CHOICES`."""
    penalty: Floats
    """For each choice, the seconds of detour that it would rather make than meet then."""


class Answer(NamedTuple):
    sender: int
    delay: float
    place: int
    """Where the leader is to wait."""


class Party(Protocol):
    def tell(self, peer: int) -> Availability | Answer | None: ...

    def hear(self, now: float, news: Availability | Answer) -> None: ...


class Appointments(Hint[Availability | Answer]):
    tag = 13

    def __init__(self, party: Party) -> None:
        self._party = party

    def tell(self, peer: int) -> Availability | Answer | None:
        return self._party.tell(peer)

    def merge(self, now: float, news: Availability | Answer) -> None:
        self._party.hear(now, news)

    @staticmethod
    def encode(news: Availability | Answer) -> bytes:
        if not isinstance(news, Availability):
            return _ANSWER.pack(*news)
        choices = np.empty(CHOICES, _CHOICE)
        choices["place"], choices["penalty"] = news.places, np.minimum(news.penalty, _MOST_PENALTY)
        return _AVAILABILITY.pack(news.sender, news.round_time) + choices.tobytes()

    @staticmethod
    def decode(data: bytes, n: int) -> Availability | Answer:
        if len(data) == _ANSWER.size:
            answer = Answer(*_ANSWER.unpack(data))
            _check(n, np.array([answer.place], np.int32), np.array([answer.delay]))
            return answer
        sender, round_time = _AVAILABILITY.unpack_from(data)
        choices = np.frombuffer(data, _CHOICE, offset=_AVAILABILITY.size).reshape(CHOICES)
        availability = Availability(
            sender, round_time, choices["place"].copy(), choices["penalty"].astype(np.float64)
        )
        _check(n, availability.places, np.append(availability.penalty, round_time))
        return availability

    @staticmethod
    def max_bytes(n: int) -> int:
        return _AVAILABILITY.size + CHOICES * _CHOICE.itemsize


def _check(n: int, places: Vertices, seconds: Floats) -> None:
    on_the_graph = NO_VERTEX <= places.min() <= places.max() < n
    if not (on_the_graph and 0 <= seconds.min() <= seconds.max() < np.inf):
        raise ValueError("an appointment lies off the graph, or at no time to come")
