"""The places that duties choose from, and the trips that several of them make."""

import math
import random
from functools import lru_cache

import numpy as np

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...scenario import Robot, Scenario
from ...support.arrays import Vertices
from ..events import Task
from ..memory import Memory
from ..ownership.neighbours import crossing_time
from .meeting_point import spots_to_call_at, waiting_spots
from .trip import Trip

_SET_ASIDE_SECONDS = 60.0
_CENTROIDS_KEPT = 16
_RANDOM_SHARE = 0.05
"""The share of destinations still drawn from the whole territory, on which convergence rests."""
_SECONDS_TO_SETTLE_ON_A_NETWORK = 15.0
"""Elsewhere, news takes as long as a robot to cross the map."""


@lru_cache(256)
def _centroid(graph: Graph, territory: bytes) -> int:
    main = paths.pieces(graph, np.frombuffer(territory, np.int32))[0]
    return partition.centroid(graph, main)[0]


@lru_cache(1)
def _reaches(scenario: Scenario) -> dict[int, Vertices]:
    return {robot.id: robot.reach for robot in scenario.robots if robot.reach is not None}


class Destinations:
    def __init__(
        self, scenario: Scenario, robot: Robot, memory: Memory, rng: random.Random
    ) -> None:
        self.scenario = scenario
        self.robot = robot
        self.memory = memory
        self.rng = rng
        self.crossing = crossing_time(scenario)
        self.link_time = 1 / scenario.comm_rate
        """The mean time that a link takes to come up."""
        self._started = memory.clock.now
        self._calm = _SECONDS_TO_SETTLE_ON_A_NETWORK if scenario.network else self.crossing
        self.last_trip: Trip | None = None
        self._reaches = _reaches(scenario)
        self._docks = {dock.vertex for dock in scenario.docks}
        self._set_aside: dict[int, float] = {}
        self._centroids: dict[int, tuple[Graph, Vertices, int]] = {}
        """A large fleet outgrows the cache that its robots share."""

    @property
    def territory(self) -> Vertices:
        return self.memory.territory(self.robot.id)

    def is_settled(self, now: float) -> bool:
        """No neighbour can be improved with, and no news has come for a while."""
        calm = now >= self.memory.changed_at + self._calm
        return calm and self.territory.size > 0 and not self.memory.neighbours.unsettled()

    @property
    def upheaval_ends(self) -> float:
        """For a patrol: a crossing after its start, or after much of its floor changed hands."""
        assert self.memory.patrol
        return max(self._started, self.memory.patrol.upheaval_at) + self.crossing

    def visit(self, now: float, vertex: int) -> None:
        if self.memory.patrol:
            self.memory.patrol.see(now, vertex)

    def set_aside(self, now: float, vertex: int) -> None:
        """A goal that has failed is not chosen again for a while."""
        self._set_aside[vertex] = now + _SET_ASIDE_SECONDS

    def forget_failures(self, now: float) -> None:
        if self._set_aside:
            self._set_aside = {v: until for v, until in self._set_aside.items() if until > now}

    def ready_task(self, now: float) -> Task | None:
        for task in self.memory.tasks.queue:
            if self._set_aside.get(task.vertex, now) <= now:
                return task
        return None

    def roam(self, *, on_boundary: bool) -> Trip:
        """The paper's random destination and wait."""
        candidates = self.territory
        if on_boundary and not (self.memory.wariness.raised and self.at_random()):
            boundary = partition.open_boundary(self.memory.graph, candidates)
            candidates = boundary if boundary.size else candidates
        return Trip("roam", self.draw(candidates), self.robot.wait)

    def call_on(self, peer: int) -> Trip:
        """Into the other robot's territory, as it has no reason to come to the border."""
        if self.scenario.network:
            return Trip("call", None, math.inf)
        if self.robot.battery and self.rng.random() < 1 / 2:  # It has no time to lose.
            return Trip("search", self.centroid(peer), 2 * self.link_time, peer)
        return Trip("search", self.draw(self.memory.territory(peer)), self.link_time, peer)

    def wait_at_centroid(self, wait: float) -> Trip:
        centroid, memory = self.centroid(self.robot.id), self.memory
        if centroid == memory.floor.here:
            memory.signal.waits_at(memory.clock.now, centroid)
        if centroid in self._docks:
            centroid = paths.nearest(memory.graph, centroid, self.open_to_visit(self.territory))
        if memory.floor.can_reach(spot := memory.signal.instead.get(centroid, centroid)):
            centroid = spot
        if centroid in self._set_aside:
            return self.roam(on_boundary=False)
        return Trip("station", centroid, wait, on_call=not self.scenario.network)

    def centroid(self, robot: int) -> int:
        graph, territory = self.memory.graph, self.memory.territory(robot)
        last = self._centroids.get(robot)
        if not (last and last[0] is graph and last[1] is territory):
            if len(self._centroids) >= _CENTROIDS_KEPT:
                self._centroids.clear()
            last = self._centroids[robot] = graph, territory, _centroid(graph, territory.tobytes())
        return last[2]

    def waiting_spot(self, peer: int, here: int) -> int:
        graph, comm_range = self.memory.graph, self.scenario.comm_range
        theirs = self.memory.territory(peer)
        first = self.robot.id < peer
        spots = waiting_spots(graph, self.territory, theirs, comm_range, own_is_first=first)
        reach = self._reaches.get(peer)
        if reach is not None:
            spots = spots_to_call_at(graph, spots, reach, comm_range)
        return paths.nearest(graph, here, self.open_to_visit(spots))

    def anywhere(self) -> int:
        """A random vertex that the robot can reach."""
        reachable = self.memory.floor.reachable
        side = range(self.memory.graph.n) if reachable is None else np.flatnonzero(reachable)
        return int(side[self.rng.randrange(len(side))])

    def at_random(self) -> bool:
        return self.rng.random() < _RANDOM_SHARE

    def draw(self, candidates: Vertices) -> int:
        candidates = self.open_to_visit(candidates)
        return candidates.item(self.rng.randrange(candidates.size))

    def open_to_visit(self, candidates: Vertices) -> Vertices:
        """Less docks and failed goals; where that leaves none, the rest of the territory."""
        if not (self._set_aside or self._docks):
            return candidates
        for choice in (candidates, self.territory):
            shunned = [*self._set_aside, *self._docks]
            remaining: Vertices = choice[(choice[:, None] != shunned).all(axis=1)]
            if remaining.size:
                return remaining
        return candidates
