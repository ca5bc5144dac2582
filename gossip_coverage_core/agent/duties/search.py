"""Looks for a neighbour that has been silent for too long, taking turns with tasks.

First at the meeting point, where a live neighbour comes looking at about the same time. After that
also anywhere on the border, in case the two see it differently.
"""

from ... import paths
from .duty import Duty
from .trip import Trip

_LINKS_TO_WAIT = 6.0


class Search(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        destinations = self._destinations
        overdue, last = self._neighbours.overdue(now), destinations.last_trip
        if not overdue or (last and last.purpose == "search" and destinations.ready_task(now)):
            return None
        wait = _LINKS_TO_WAIT * destinations.link_time
        for peer in overdue:
            if not self._neighbours.searches[peer]:
                return Trip("search", destinations.waiting_spot(peer, here), wait, peer)
        peer = self._rng.choice(overdue)
        if self._rng.random() < 1 / 2:
            return Trip("search", destinations.waiting_spot(peer, here), wait, peer)
        theirs = paths.ring(self._memory.graph, self._memory.territory(peer))
        border = paths.common(theirs, destinations.territory)
        return Trip("search", destinations.draw(border), wait, peer)
