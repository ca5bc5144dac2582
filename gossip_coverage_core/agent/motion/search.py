"""Looks for a neighbour that has been silent for too long, taking turns with tasks.

First at the meeting point, where a live neighbour comes looking at about the same time. After that
also anywhere on the border, in case the two see it differently. At last it makes short calls on the
far side: where the border has moved, two robots that each keep to their own may never be in range.
"""

from ...graphs import paths
from .duty import Duty
from .trip import Trip

# Waits, as multiples of the mean time that a link takes to come up.
_LINKS_TO_WAIT = 6.0
_LINKS_TO_CALL = 2.0

_SHARE_OF_CALLS = 2 / 3
"""The other searches stay at the meeting point, for the neighbour's calls to find."""


class Search(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        destinations, neighbours = self._destinations, self._neighbours
        overdue, last = neighbours.overdue(now), destinations.last_trip
        if not overdue or (last and last.purpose == "search" and destinations.ready_task(now)):
            return None
        wait = _LINKS_TO_WAIT * destinations.link_time
        for peer in overdue:
            if not neighbours.searches[peer]:
                return Trip("search", destinations.waiting_spot(peer, here), wait, peer)
        peer = self._rng.choice(overdue)
        theirs = self._memory.territory(peer)
        if now >= neighbours.heard[peer] + neighbours.timeout / 2:
            if self._rng.random() < _SHARE_OF_CALLS:
                spot = destinations.draw(paths.common(neighbours.ring, theirs))
                return Trip("search", spot, _LINKS_TO_CALL * destinations.link_time, peer)
        elif self._rng.random() >= 1 / 2:
            border = paths.common(paths.ring(self._memory.graph, theirs), destinations.territory)
            return Trip("search", destinations.draw(border), wait, peer)
        return Trip("search", destinations.waiting_spot(peer, here), wait, peer)
