"""What a robot knows of the robots around it: who is settled with it, and who has gone silent.

Every time here is read from the robot's own clock. No time crosses the radio.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...graphs import paths
from ...scenario import Scenario
from ...support.arrays import Vertices
from ..protocol.section import Section
from .known_floor import KnownFloor
from .ledger import Ledger, owners_in

_CROSSINGS_PER_TIMEOUT = 16
_NETWORK_TIMEOUT = 40.0
_OVERDUE_SHARE = 1 / 3
_SEARCHES_BEFORE_TAKEOVER = 2
_KNOCKS_BEFORE_TAKEOVER = 8
_REMEMBERED_LETTERS = 32
_PATIENCE_AFTER_A_MISTAKE = 1.5


@lru_cache(1)
def crossing_time(scenario: Scenario) -> float:
    """Seconds for the slowest robot to cross the map, wait there and get a link."""
    far_end = int(paths.distances(scenario.graph, np.zeros(1, np.int32)).argmax())
    length = float(paths.distances(scenario.graph, np.array([far_end], np.int32)).max())
    trip = max(length / robot.speed + robot.wait for robot in scenario.robots)
    return trip + 1 / scenario.comm_rate


def silence_timeout(scenario: Scenario) -> float:
    """Seconds of silence after which a neighbour counts as dead."""
    if scenario.network:
        return scenario.timeout or _NETWORK_TIMEOUT
    return scenario.timeout or _CROSSINGS_PER_TIMEOUT * crossing_time(scenario)


@dataclass(slots=True)
class Agreement:
    """How the last meeting with a peer ended."""

    digest: int
    own_digest: int
    settled: bool
    time: float


class Neighbours:
    """The owners of the vertices that touch a robot's territory, across open edges.

    A robot with no territory has every owner for a neighbour, so it inherits from a dead fleet.
    """

    def __init__(
        self, scenario: Scenario, robot: int, ledger: Ledger, floor: KnownFloor, slowness: float
    ) -> None:
        network = scenario.network
        timeout = silence_timeout(scenario) * (slowness if network else 1)
        self._floor = floor
        self._robot = robot
        self._ledger = ledger
        self.timeout = self._patience = self._most_patience = timeout
        if not network:
            self._most_patience = max(timeout, _CROSSINGS_PER_TIMEOUT * crossing_time(scenario))
        self._given_up: dict[int, float] = {}
        # On a network nobody is worth driving to.
        self._overdue_after = math.inf if network else _OVERDUE_SHARE * timeout
        self._enough_searches = _KNOCKS_BEFORE_TAKEOVER if network else _SEARCHES_BEFORE_TAKEOVER
        self._refreshed = (-1, -1)
        self._missed: dict[int, float] = {}
        self._speakers: deque[tuple[float, int]] = deque(maxlen=_REMEMBERED_LETTERS)
        self.heard: dict[int, float] = {}
        """For each neighbour, when it last spoke or else became one."""
        self.searches: dict[int, int] = {}
        """For each neighbour, how often it has been looked for or knocked on since."""
        self.excused: dict[int, float] = {}
        """Until when a neighbour is not overdue, as the two have an appointment."""
        self.accords: dict[int, Agreement] = {}
        self.ring: Vertices = np.empty(0, np.int32)
        self.concerns: list[Section[Any]] = []
        """Further sections whose news unsettles a pair."""
        self.expected_by: Callable[[int], float] = lambda peer: math.inf
        """When there should have been word of a robot. Its silence may count from then."""

    def refresh(self, now: float) -> None:
        """Follows a change in the ledger or the closures."""
        floor = self._floor
        if self._refreshed == (revisions := (self._ledger.revision, floor.revision)):
            return
        self._refreshed = revisions
        territory = floor.territory(self._robot)
        self.ring = paths.ring(floor.graph, territory) if territory.size else territory
        if territory.size:
            owners = self._ledger.owners(self.ring)
        else:
            entries = self._ledger.entries
            owners = owners_in(entries if floor.reachable is None else entries[floor.reachable])
        self.heard = {
            peer: self.heard[peer] if peer in self.heard else min(now, self.expected_by(peer))
            for peer in sorted(set(owners.tolist()))
        }
        self.searches = {peer: self.searches.get(peer, 0) for peer in self.heard}

    def restart_timers(self, now: float) -> None:
        self.heard = {peer: min(now, self.expected_by(peer)) for peer in self.heard}
        self.searches = dict.fromkeys(self.heard, 0)

    def forgive(self, now: float, seconds: float) -> None:
        """It could hear nobody for so long. Silence from before still counts."""
        self.heard = {peer: min(now, heard + seconds) for peer, heard in self.heard.items()}
        self.searches = dict.fromkeys(self.heard, 0)

    def hear(self, now: float, peer: int) -> None:
        self._speakers.append((now, peer))
        if now < self._given_up.pop(peer, -math.inf) + self._patience:
            self._patience = min(_PATIENCE_AFTER_A_MISTAKE * self._patience, self._most_patience)
        if peer in self.heard:
            self.heard[peer] = now
            self.searches[peer] = 0

    def company(self, since: float) -> int:
        """How many robots have spoken lately, neighbours or not."""
        speakers = set()
        for time, peer in reversed(self._speakers):
            if time < since:
                break
            speakers.add(peer)
        return len(speakers)

    def waited_in_vain(self, now: float, peer: int) -> None:
        if peer in self.heard:
            self._missed[peer] = now
            self.searches[peer] += now >= self._overdue_at(peer)

    def last_tried(self, peer: int) -> float:
        """When this robot last met the neighbour, or gave up waiting for it."""
        return max(self.heard[peer], self._missed.get(peer, self.heard[peer]))

    def digest(self, peer: int) -> int:
        """Of all that the rule would go by for this pair."""
        return self._ledger.digest(peer) ^ self._other_digests(peer)

    def standing_accord(self, peer: int) -> Agreement | None:
        """The last one, unless something has changed for the pair since."""
        accord = self.accords.get(peer)
        return accord if accord and accord.digest == self.digest(peer) else None

    def is_settled(self, peer: int) -> bool:
        accord = self.accords.get(peer)
        return accord is not None and accord.settled and accord.digest == self.digest(peer)

    def agree(self, now: float, peer: int, *, settled: bool) -> None:
        self.accords[peer] = Agreement(self.digest(peer), self._own_digest(), settled, now)

    def will_come(self, peer: int) -> bool:
        """Whether an unsettled neighbour can know it, and has not yet failed to turn up.

        It cannot know of a trade that this robot made with another since the two last met.
        """
        accord = self.accords.get(peer)
        unchanged = accord is not None and accord.own_digest == self._own_digest()
        return unchanged and self.last_tried(peer) == self.heard[peer]

    def unsettled(self) -> list[int]:
        """The neighbours that the rule may still improve on."""
        return [peer for peer in self.heard if not self.is_settled(peer)]

    def overdue(self, now: float) -> list[int]:
        """The neighbours to go and look for, longest silent first. They will be looking too."""
        late = [peer for peer in self.heard if now >= self._overdue_at(peer)]
        return sorted(late, key=self.heard.__getitem__)

    @property
    def next_overdue(self) -> float:
        return min(map(self._overdue_at, self.heard), default=math.inf)

    def presumed_dead(self, now: float) -> int | None:
        """Silence alone proves nothing to a robot that is paused or stuck: it must have looked."""
        for peer, searches in self.searches.items():
            if searches >= self._enough_searches and now >= self.heard[peer] + self._patience:
                return peer
        return None

    def give_up_on(self, now: float, peer: int) -> None:
        """If it speaks again soon, the timeout is too short for this fleet ever to settle."""
        self._given_up[peer] = now

    def estate(self, peer: int) -> Vertices:
        """The parts of a neighbour's territory that touch this robot's."""
        pieces = paths.pieces(self._floor.graph, self._floor.territory(peer))
        touching = [piece for piece in pieces if paths.among(piece, self.ring).any()]
        return np.sort(np.concatenate(touching or pieces[:1]))

    def _own_digest(self) -> int:
        return self._ledger.territory_digest(self._robot) ^ self._other_digests(self._robot)

    def _other_digests(self, peer: int) -> int:
        digest = self._floor.digest
        for section in self.concerns:
            digest ^= section.digest(peer)
        return digest

    def _overdue_at(self, peer: int) -> float:
        return max(self.heard[peer] + self._overdue_after, self.excused.get(peer, -math.inf))
