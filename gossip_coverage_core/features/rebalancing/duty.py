"""What the duties of `rule: rebalance` share."""

import numpy as np

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.seek import Seek
from ...agent.motion.trip import Trip
from ...graphs import paths
from ...scenario import Robot, Scenario


class RebalancingDuty(Duty):
    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        assert self._memory.centre_search
        self._search = self._memory.centre_search
        self._posts = self._search.posts
        self._seek = Seek(destinations)

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.rebalances

    def _trip_to(self, purpose: str, post: int, links: float) -> Trip:
        """Beside the post, where that is a dock or has proved out of reach. It waits for `links`
        times as long as a link takes to come up.
        """
        graph, destinations = self._memory.graph, self._destinations
        around = np.union1d([post], graph.neighbours(post)).astype(np.int32)
        spot = paths.nearest(graph, post, destinations.open_to_visit(around))
        return Trip(purpose, spot, links * destinations.link_time)
