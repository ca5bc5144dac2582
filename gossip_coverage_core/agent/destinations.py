"""Where a robot goes next, and how long it waits there.

In order of precedence: a robot that owns nothing or is leaving calls on a neighbour; one with an
overdue neighbour looks for it; then come tasks; then what the scenario asks of a settled robot; and
otherwise the motion protocol draws the destination.
"""

import random
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import partition, paths
from ..arrays import Vertices
from ..idleness import Idleness
from ..scenario import Robot, Scenario
from .events import Task
from .meeting_point import meeting_edge, waiting_spots
from .memory import Memory
from .neighbours import crossing_time

_SET_ASIDE_SECONDS = 60.0
_RANDOM_SHARE = 0.1
"""The share of destinations still drawn from the whole territory, on which convergence rests."""
_CROSSINGS_TO_SETTLE = 1.0


@dataclass(frozen=True, slots=True)
class Trip:
    purpose: Literal["roam", "seek", "search", "task", "station"]
    destination: int
    wait: float
    peer: int | None = None
    """Whom a seek or a search is for."""
    task: Task | None = None


class Destinations:
    def __init__(
        self, scenario: Scenario, robot: Robot, memory: Memory, rng: random.Random
    ) -> None:
        self._scenario = scenario
        self._graph = scenario.graph
        self._robot = robot
        self._memory = memory
        self._neighbours = memory.neighbours
        self._rng = rng
        self._crossing = crossing_time(scenario)
        self._set_aside: dict[int, float] = {}
        self._searched_last = False
        self.idleness = Idleness(self._graph) if scenario.settled == "patrol" else None

    def is_settled(self, now: float) -> bool:
        """No neighbour can be improved with, and no news has come for a while."""
        calm = now >= self._memory.changed_at + _CROSSINGS_TO_SETTLE * self._crossing
        return calm and self._territory.size > 0 and not self._neighbours.unsettled()

    def set_aside(self, now: float, vertex: int) -> None:
        self._set_aside[vertex] = now + _SET_ASIDE_SECONDS

    def ready_task(self, now: float) -> Task | None:
        for task in self._memory.tasks.queue:
            if self._set_aside.get(task.vertex, now) <= now:
                return task
        return None

    def next_trip(self, now: float, here: int) -> Trip | None:
        """None where the robot has left the fleet."""
        if self._set_aside:
            self._set_aside = {v: until for v, until in self._set_aside.items() if until > now}
        if self._memory.leaving and not self._territory.size:
            return None
        trip = self._choose(now, here)
        self._searched_last = trip.purpose == "search"
        return trip

    @property
    def _territory(self) -> Vertices:
        return self._memory.ledger.territory(self._robot.id)

    def _choose(self, now: float, here: int) -> Trip:
        if not self._territory.size:
            return self._look_for_a_share(here)
        if self._memory.leaving and self._neighbours.heard:
            return self._call_on(self._rng.choice(list(self._neighbours.heard)))
        overdue, task = self._neighbours.overdue(now), self.ready_task(now)
        if overdue and not (task and self._searched_last):
            return self._search(overdue, here)
        if task:
            return Trip("task", task.vertex, self._scenario.tasks.service_time, task=task)
        if self._scenario.settled != "roam" and self.is_settled(now):
            return self._patrol(now, here) if self.idleness else self._station(now)
        if self._scenario.motion == "seek":
            return self._seek(now, here)
        return self._roam(self._scenario.motion == "boundary")

    def _roam(self, on_boundary: bool) -> Trip:
        """The paper's random destination and wait."""
        candidates = self._territory
        if on_boundary and not (self._memory.wary and self._at_random()):
            boundary = partition.open_boundary(self._graph, candidates)
            candidates = boundary if boundary.size else candidates
        return Trip("roam", self._draw(candidates), self._robot.wait)

    def _seek(self, now: float, here: int) -> Trip:
        if not self._neighbours.heard or self._at_random():
            return self._roam(on_boundary=False)
        if self.is_settled(now):
            return self._roam(on_boundary=True)
        peers = self._neighbours.unsettled() or self._neighbours.heard
        peer = min(peers, key=self._neighbours.heard.__getitem__)
        return Trip("seek", self._waiting_spot(peer, here), self._patience(), peer)

    def _search(self, overdue: list[int], here: int) -> Trip:
        """Mostly at the meeting point, where a live neighbour comes looking in its turn."""
        if self._rng.random() < 2 / 3:
            peer = overdue[0] if self._rng.random() < 1 / 2 else self._rng.choice(overdue)
            spot = self._waiting_spot(peer, here)
        else:
            peer = self._rng.choice(overdue)
            theirs = paths.ring(self._graph, self._memory.ledger.territory(peer))
            spot = self._draw(np.intersect1d(theirs, self._territory, assume_unique=True))
        return Trip("search", spot, 2 * self._patience(), peer)

    def _look_for_a_share(self, here: int) -> Trip:
        anywhere = self._rng.randrange(self._graph.n)
        return self._call_on(self._memory.ledger.owner(self._rng.choice([here, anywhere])))

    def _call_on(self, peer: int) -> Trip:
        """Into the other robot's territory, as it has no reason to come to the border."""
        spot = self._draw(self._memory.ledger.territory(peer))
        return Trip("search", spot, 1 / self._scenario.comm_rate, peer)

    def _station(self, now: float) -> Trip:
        """Stays until a neighbour is overdue: those searches are its visits to the borders."""
        if self._memory.wary and self._at_random():
            return self._roam(on_boundary=False)
        main = paths.pieces(self._graph, self._territory)[0]
        centroid = partition.centroid(self._graph, main)[0]
        if centroid in self._set_aside:
            return self._roam(on_boundary=False)
        return Trip("station", centroid, self._crossing)

    def _patrol(self, now: float, here: int) -> Trip:
        """Visits in proportion to √φ minimise the mean of idleness weighted by φ."""
        assert self.idleness is not None
        candidates = self._open_to_visit(self._territory)
        urgency = self.idleness.ages(now)[candidates] * np.sqrt(self._graph.phi[candidates])
        return Trip("roam", int(candidates[urgency.argmax()]), self._robot.wait)

    def _waiting_spot(self, peer: int, here: int) -> int:
        ledger, me = self._memory.ledger, self._robot.id
        ends = meeting_edge(
            self._graph, ledger.territory(min(me, peer)), ledger.territory(max(me, peer))
        )
        end, other_end = ends if me < peer else ends[::-1]
        spots = waiting_spots(
            self._graph, self._territory, end, other_end, self._scenario.comm_range
        )
        spots = self._open_to_visit(spots)
        return paths.nearest(self._graph, here, spots)

    def _patience(self) -> float:
        return self._robot.wait + 2 / self._scenario.comm_rate

    def _at_random(self) -> bool:
        return self._rng.random() < _RANDOM_SHARE

    def _draw(self, candidates: Vertices) -> int:
        candidates = self._open_to_visit(candidates)
        return candidates.item(self._rng.randrange(candidates.size))

    def _open_to_visit(self, candidates: Vertices) -> Vertices:
        """Less the failed goals; where that leaves none, any other vertex of the territory."""
        if not self._set_aside:
            return candidates
        for choice in (candidates, self._territory):
            remaining = np.setdiff1d(choice, list(self._set_aside), assume_unique=True)
            if remaining.size:
                return remaining
        return candidates
