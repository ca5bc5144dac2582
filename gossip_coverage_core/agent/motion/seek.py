"""`motion: seek`. Drives to meet, in turn, each neighbour with which the rule may find a gain."""

from .duty import Duty
from .trip import Trip

_CROWD = 2  # other robots

# Waits, as multiples of the mean time that a link takes to come up.
_LINKS_TO_WAIT = 2.0
_LINKS_TO_LINGER = 3.0


class Seek(Duty):
    def trip(self, now: float, here: int) -> Trip:
        destinations, memory = self._destinations, self._memory
        wait = _LINKS_TO_WAIT * destinations.link_time
        if not self._contact.needs_driving:
            if destinations.is_settled(now):
                return destinations.roam(on_boundary=False)
            return destinations.wait_at_station(wait)
        if self.is_in_a_busy_crowd(now):
            return Trip("linger", None, wait)
        if not memory.neighbours.ids or destinations.at_random():
            return destinations.roam(on_boundary=False)
        if destinations.is_settled(now):
            return destinations.roam(on_boundary=True)
        unsettled = memory.agreements.unsettled()
        peer = min(unsettled, key=destinations.silence.last_tried, default=None)
        if peer is None:
            return destinations.wait_at_station(wait)
        spot = destinations.waiting_spot(peer, here)
        if not self._will_come(peer):  # Then it is likely to be at its station.
            spot = destinations.place_in_range(destinations.station(peer), spot)
        return Trip("seek", spot, wait, peer)

    def is_in_a_busy_crowd(self, now: float) -> bool:
        """Robots that stand together, as at the start, settle sooner than if they drive apart."""
        if self._destinations.last_trip is None:
            return True
        memory, window = self._memory, now - _LINKS_TO_LINGER * self._destinations.link_time
        company = memory.neighbours.company(since=max(window, memory.moved_at))
        return company >= _CROWD and memory.changed_at > window

    def _will_come(self, peer: int) -> bool:
        """Whether the neighbour can know that the two are unsettled, and has not failed to turn up.

        It cannot know of an exchange that this robot has made with another since they last met.
        """
        silence = self._destinations.silence
        never_missed = silence.last_tried(peer) == silence.heard[peer]
        return never_missed and self._memory.agreements.knows_of_this_robot(peer)
