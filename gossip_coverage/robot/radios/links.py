"""With no broker, a robot fires its own links, going by the beacons that it hears."""

import math
import random
from collections.abc import Iterable

from gossip_coverage_core.agent.events import LinkUp
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import Scenario


class OwnLinks:
    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario, self._robot = scenario, robot
        self._rng = random.Random()
        self._vertices: dict[int, int] = {}
        """Of the robots with higher ids, whose meetings this one leads."""
        self._vertex = -1
        self._updated = 0.0
        self.in_range: set[int] = set()
        """Vertices. On a network there are none, as no link has to fire."""

    def move_to(self, vertex: int) -> None:
        scenario = self._scenario
        if vertex != self._vertex and not scenario.network:
            self._vertex = vertex
            self.in_range = set(paths.ball(scenario.graph, vertex, scenario.comm_range).tolist())

    def hear(self, beacon: Beacon) -> None:
        if beacon.sender > self._robot:
            self._vertices[beacon.sender] = beacon.vertex

    def fire(self, now: float, gone: Iterable[int]) -> list[LinkUp]:
        """Each link in range is a Poisson process, which has fired since the last time or not."""
        for robot in gone:
            self._vertices.pop(robot, None)
        chance = -math.expm1(self._scenario.comm_rate * (self._updated - now))
        self._updated = now
        near = [peer for peer, vertex in self._vertices.items() if vertex in self.in_range]
        fired = [LinkUp(peer) for peer in near if self._rng.random() < chance]
        self._rng.shuffle(fired)
        return fired
