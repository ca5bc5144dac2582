"""The robots that share a graph. There are two such groups while a fleet takes up a new map."""

import math
import random

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.graphs.links import Links, Pair
from gossip_coverage_core.scenario import Scenario

from ..ros.broker_frames import BrokerCodec


class RadioGroup:
    """Its ids are the group's own. Its vertices are the broker's, whichever graph it runs."""

    def __init__(self, scenario: Scenario, codec: Codec, hold: float) -> None:
        self.graph = codec.fingerprint
        self.codec = BrokerCodec(codec, codec.vertices)
        self.names: dict[int, str] = {}
        self._hold = hold
        self._held_until: dict[Pair, float] = {}
        self._rng = random.Random(scenario.seed)
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """The robots' next beacons place them again."""
        self._is_network = scenario.network
        self._links = Links(scenario.graph, scenario.comm_range, scenario.comm_rate, self._rng)

    def place(self, now: float, robot: int, name: str, vertex: int) -> None:
        self.names[robot] = name
        if not self._is_network:
            self._links.place(now, robot, vertex)

    def lose(self, name: str) -> None:
        for robot, known in self.names.items():
            if known == name:
                self._links.remove(robot)

    def fire(self, now: float) -> list[Pair]:
        fired = self._links.due(now)
        self._held_until.update(dict.fromkeys(fired, now + self._hold))
        return fired

    def are_linked(self, now: float, one: int, other: int) -> bool:
        if one not in self.names or other not in self.names:
            return False
        pair = min(one, other), max(one, other)
        is_held = now < self._held_until.get(pair, -math.inf)
        return self._is_network or is_held or self._links.in_range(*pair)
