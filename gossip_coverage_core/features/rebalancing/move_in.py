"""A robot with no floor waits at its post, and in between looks for the robot that owns it."""

from ...agent.motion.destinations import Destinations
from ...agent.motion.trip import Trip
from .duty import RebalancingDuty

_LINKS_AT_THE_POST = 9.0


class MoveIn(RebalancingDuty):
    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        self._post: int | None = None
        self._tries = 0

    def follow(self, now: float) -> None:
        self._search.follow()

    def trip(self, now: float, here: int) -> Trip | None:
        destinations, memory = self._destinations, self._memory
        post = self._posts.of(self._robot.id)
        if post != self._post:
            self._post, self._tries = post, 0
        if destinations.territory.size or not self._posts.is_in_force:
            return None
        if post is None:
            return (
                Trip("linger", None, destinations.link_time) if self._search.is_searching else None
            )
        if self._scenario.network:
            return self._trip_to("relocate", post, _LINKS_AT_THE_POST)
        if self._seek.is_in_a_busy_crowd(now):
            return Trip("linger", None, destinations.link_time)
        turn, self._tries = self._tries % 3, self._tries + 1
        if turn == 0:
            return self._trip_to("relocate", post, _LINKS_AT_THE_POST)
        host = memory.ledger.owner(post)
        spot = self._posts.of(host)
        if turn == 2 or spot is None:
            spot = destinations.draw(memory.territory(host))
        return self._trip_to("relocate", spot, 1)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return self._posts.of(self._robot.id) != self._post
