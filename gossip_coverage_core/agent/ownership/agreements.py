"""How a robot's last meeting with each peer ended, and whether that still holds.

A pair is *settled* where the rule had nothing to improve, and nothing has changed for it since.
A closure, or a change of φ, counts only for the pairs whose floor it touches. No digest here
crosses the radio.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..protocol.section import Section
from .known_floor import KnownFloor
from .ledger import Ledger
from .neighbours import Neighbours


@dataclass(slots=True)
class Agreement:
    digest: int
    """Of all that the pair's division depended on."""
    own_digest: int
    """The same, less the peer's territory."""
    settled: bool
    time: float


class Agreements:
    def __init__(
        self, robot: int, ledger: Ledger, floor: KnownFloor, neighbours: Neighbours
    ) -> None:
        self._robot = robot
        self._ledger = ledger
        self._floor = floor
        self._neighbours = neighbours
        self._last: dict[int, Agreement] = {}
        self._unsettling: list[Section[Any]] = []

    def depend_on(self, sections: Iterable[Section[Any]]) -> None:
        self._unsettling = [section for section in sections if section.unsettles]

    def record(self, now: float, peer: int, *, settled: bool) -> None:
        self._last[peer] = Agreement(self.digest(peer), self._own_digest(), settled, now)

    def reopen(self) -> None:
        """Something has changed that no digest shows, so it must meet all neighbours again."""
        self._last.clear()

    def reopen_with(self, peer: int) -> None:
        self._last.pop(peer, None)

    def digest(self, peer: int) -> int:
        """Of all that the division between this pair depends on."""
        return self._ledger.digest(peer) ^ self._other_digests(peer)

    def standing(self, peer: int) -> Agreement | None:
        """The last one, unless something has changed for the pair since."""
        last = self._last.get(peer)
        return last if last and last.digest == self.digest(peer) else None

    def is_settled(self, peer: int) -> bool:
        last = self._last.get(peer)
        return last is not None and last.settled and last.digest == self.digest(peer)

    def has_met_a_neighbour(self) -> bool:
        """Since the robot started, or last had to `reopen`."""
        return any(peer in self._last for peer in self._neighbours.ids)

    def unsettled(self) -> list[int]:
        """The neighbours with which the rule may still find an improvement."""
        return [peer for peer in self._neighbours.ids if not self.is_settled(peer)]

    def knows_of_this_robot(self, peer: int) -> bool:
        """Whether this robot's own territory is still as the peer saw it at their last meeting."""
        last = self._last.get(peer)
        return last is not None and last.own_digest == self._own_digest()

    def _own_digest(self) -> int:
        return self._ledger.territory_digest(self._robot) ^ self._other_digests(self._robot)

    def _other_digests(self, peer: int) -> int:
        digest = self._floor.digest(self._robot) << 32 | self._floor.digest(peer)
        for section in self._unsettling:
            digest ^= section.digest(peer)
        return digest
