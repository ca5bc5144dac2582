"""Judges a fleet from outside, by what its robots claim. No robot has or needs this view."""

import numpy as np

from .. import partition, paths
from ..agent import trade
from ..arrays import Owners, Vertices
from ..inputs import guest_robot
from ..rules import Solver
from ..scenario import Scenario

Pair = tuple[int, int]


class Referee:
    """Starts from the scenario's initial partition. An update costs about the territory's size."""

    def __init__(self, scenario: Scenario) -> None:
        graph = self._graph = scenario.graph
        self._solver = Solver(graph, "pairwise" if scenario.rule == "pairwise" else "gossip-lloyd")
        self._speeds = {robot.id: robot.speed for robot in scenario.robots}
        self._guest_speed = guest_robot(scenario, "guest", 0).speed
        self._total_phi = float(graph.phi.sum())
        self._claimers = np.zeros(graph.n, np.int32)
        self._id_sum = np.zeros(graph.n, np.int64)  # The owner, where there is one claimer.
        self._claimed = 0
        self._costs: dict[int, float] = {}
        self._broken: set[int] = set()  # Robots whose claim is empty or in pieces.
        self._unchecked: dict[int, set[int]] = {}  # Changed robots, and peers checked since.
        self._improvable: Pair | None = None
        self.claims: dict[int, Vertices] = {}
        self.centroids: dict[int, int] = {}
        self.unclaimed = graph.n
        """How many vertices no robot claims."""
        for robot, territory in partition.territories(scenario.initial_owner).items():
            self.update(robot, territory)

    def update(self, robot: int, territory: Vertices) -> None:
        """An empty territory is a robot that still wants its share."""
        self.remove(robot)
        self.claims[robot] = territory
        self._count(robot, territory, 1)
        self._unchecked[robot] = set()
        pieces = paths.pieces(self._graph, territory) if territory.size else []
        centroids = [partition.centroid(self._graph, piece) for piece in pieces]
        self._costs[robot] = sum(cost for _, cost in centroids)
        if centroids:
            self.centroids[robot] = centroids[0][0]
        if len(pieces) != 1:
            self._broken.add(robot)

    def remove(self, robot: int) -> None:
        """The robot is dead or has left."""
        if robot not in self.claims:
            return
        self._count(robot, self.claims.pop(robot), -1)
        del self._costs[robot]
        self.centroids.pop(robot, None)
        self._unchecked.pop(robot, None)
        self._broken.discard(robot)
        if self._improvable and robot in self._improvable:
            self._improvable = None

    @property
    def owner(self) -> Owners:
        """-1 where no robot, or more than one, claims the vertex."""
        return np.where(self._claimers == 1, self._id_sum, -1).astype(np.int32)

    @property
    def cost(self) -> float:
        """H_expected, where the claims are a connected partition. Else each piece counts alone."""
        return sum(self._costs.values()) / self._total_phi

    def travel_time(self, *robots: int) -> float:
        """What the rule minimises: H_one over speed, summed over these robots."""
        return sum(self._costs[robot] / self._speed(robot) for robot in robots)

    @property
    def is_connected_partition(self) -> bool:
        return not self.unclaimed and self._claimed == self._graph.n and not self._broken

    @property
    def converged(self) -> bool:
        """The claims are a connected partition that the rule changes for no pair."""
        if self._improvable or not self.is_connected_partition:
            return False
        for robot, checked in list(self._unchecked.items()):
            ring = paths.ring(self._graph, self.claims[robot])
            for peer in sorted(set(self._id_sum[ring].tolist()) - checked):
                pair = (min(robot, peer), max(robot, peer))
                if self._can_improve(*pair):
                    self._improvable = pair
                    return False
                checked.add(peer)
            del self._unchecked[robot]
        return True

    def _can_improve(self, i: int, j: int) -> bool:
        regions = (self.claims[i], self.claims[j])
        split = self._solver.solve(regions, (self._speed(i), self._speed(j)))
        return not trade.is_unchanged(regions, split)

    def _speed(self, robot: int) -> float:
        return self._speeds.get(robot, self._guest_speed)

    def _count(self, robot: int, territory: Vertices, change: int) -> None:
        before = self._claimers[territory]
        after = self._claimers[territory] = before + change
        self._id_sum[territory] += change * robot
        self._claimed += change * territory.size
        self.unclaimed += int(np.count_nonzero(before) - np.count_nonzero(after))
