"""A robot with no floor waits at its post, and in between looks for the owner of that vertex."""

from ...agent.motion.destinations import Destinations
from ...agent.motion.trip import Trip
from .centre_search import CentreSearch
from .duty import RebalancingDuty

_LINKS_AT_THE_POST = 9.0


class MoveIn(RebalancingDuty):
    def __init__(self, destinations: Destinations, search: CentreSearch) -> None:
        super().__init__(destinations, search)
        self._post: int | None = None
        self._tries = 0

    def trip(self, now: float, here: int) -> Trip | None:
        destinations, memory = self._destinations, self._memory
        post = self._posts.of(self._robot.id)
        if post != self._post:
            self._post, self._tries = post, 0
        if destinations.territory.size or not self._posts.is_in_force:
            return None
        linger = Trip("linger", None, destinations.link_time)
        if post is None:
            return linger if self._search.is_searching else None
        if not self._contact.needs_driving:
            return self._trip_to("relocate", post, _LINKS_AT_THE_POST)
        if self._seek.is_in_a_busy_crowd(now):
            return linger
        turn, self._tries = self._tries % 3, self._tries + 1
        if turn == 0:
            return self._trip_to("relocate", post, _LINKS_AT_THE_POST)
        owner = memory.ledger.owner(post)
        spot = self._posts.of(owner)
        if turn == 2 or spot is None:
            spot = destinations.draw(memory.territory(owner))
        return self._trip_to("relocate", spot, 1)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return self._posts.of(self._robot.id) != self._post
