"""Looks for a neighbour that has been silent for too long, taking turns with any waiting work.

First at the meeting point, where a live neighbour comes looking at about the same time. After that
also anywhere on the border, in case the two see it differently. At last it makes short calls on the
far side: where the border has moved, two robots that each keep to their own may never be in range.
"""

from ...graphs import paths
from ...support.arrays import Vertices
from .duty import Duty
from .trip import Trip

# Waits, as multiples of the mean time that a link takes to come up.
_LINKS_TO_WAIT = 6.0
_LINKS_TO_CALL = 2.0

_SHARE_OF_CALLS = 2 / 3
"""The other searches stay at the meeting point, for the neighbour's calls to find."""
_LAST_CHANCE = 2 / 3  # of the timeout


class Search(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        destinations, memory = self._destinations, self._memory
        silence, last = destinations.silence, destinations.last_trip
        overdue = silence.overdue(now)
        if not overdue:
            return None
        is_urgent = any(self._is_last_chance(now, peer) for peer in overdue)
        if last and last.is_search and not is_urgent and memory.ask.has_work_waiting(now):
            return None
        for peer in overdue:
            if not silence.tries[peer]:
                return self._wait_for(peer, here)
        peer = self._rng.choice(overdue)
        theirs = memory.territory(peer)
        if now >= silence.heard[peer] + self._contact.timeout / 2:
            if self._rng.random() < _SHARE_OF_CALLS:
                spot = destinations.draw(self._far_side(theirs))
                return destinations.search(peer, spot, _LINKS_TO_CALL)
        elif self._rng.random() >= 1 / 2:
            border = paths.common(paths.ring(memory.graph, theirs), destinations.territory)
            return destinations.search(peer, destinations.draw(border), _LINKS_TO_WAIT)
        return self._wait_for(peer, here)

    def _is_last_chance(self, now: float, peer: int) -> bool:
        """Two busy robots that take turns with their work may keep missing each other."""
        silent_for = now - self._destinations.silence.heard[peer]
        return _LAST_CHANCE <= silent_for / self._contact.timeout < 1

    def _far_side(self, theirs: Vertices) -> Vertices:
        """Just across the border. Where docks line all of it, nobody waits there, so further on."""
        memory = self._memory
        far_side = paths.common(memory.neighbours.ring, theirs)
        return far_side if set(far_side.tolist()) - memory.kept_clear else theirs

    def _wait_for(self, peer: int, here: int) -> Trip:
        spot, link_time = self._destinations.waiting_spot(peer, here), self._destinations.link_time
        return Trip("search", spot, _LINKS_TO_WAIT * link_time, peer, is_search=True)
