"""What the duties of `rule: rebalance` share."""

import numpy as np

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.seek import Seek
from ...agent.motion.trip import Trip
from .centre_search import CentreSearch


class RebalancingDuty(Duty):
    def __init__(self, destinations: Destinations, search: CentreSearch) -> None:
        super().__init__(destinations)
        self._search = search
        self._posts = self._search.posts
        self._seek = Seek(destinations)

    def _trip_to(self, purpose: str, post: int, links: float) -> Trip:
        """To the post, or beside it where it is in the way or has proved out of reach.

        The robot waits there for `links` times as long as a link takes to come up.
        """
        graph, destinations = self._memory.graph, self._destinations
        around = np.union1d([post], graph.neighbours(post)).astype(np.int32)
        spot = destinations.place_to_wait(post, around)
        return Trip(purpose, spot, links * destinations.link_time)
