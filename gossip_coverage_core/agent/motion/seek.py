"""`motion: seek`. Takes in turn the neighbours that it may improve with, or waits to be found."""

from ...graphs import paths
from ...scenario import Robot, Scenario
from .duty import Duty
from .trip import Trip

_CROWD = 2

# Waits, as multiples of the mean time that a link takes to come up.
_LINKS_TO_WAIT = 2.0
_LINKS_TO_LINGER = 3.0


class Seek(Duty):
    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.motion == "seek"

    def trip(self, now: float, here: int) -> Trip:
        destinations, neighbours = self._destinations, self._neighbours
        wait = _LINKS_TO_WAIT * destinations.link_time
        if self._scenario.network:  # The neighbours are a call away.
            if destinations.is_settled(now):
                return destinations.roam(on_boundary=False)
            return destinations.wait_at_centroid(wait)
        if self.is_in_a_busy_crowd(now):
            return Trip("linger", None, wait)
        if not neighbours.heard or destinations.at_random():
            return destinations.roam(on_boundary=False)
        if destinations.is_settled(now):
            return destinations.roam(on_boundary=True)
        peer = min(neighbours.unsettled(), key=neighbours.last_tried, default=None)
        if peer is None:
            return destinations.wait_at_centroid(wait)
        spot = destinations.waiting_spot(peer, here)
        if not neighbours.will_come(peer):  # Then it is likely to be at its centroid.
            graph = self._memory.graph
            in_range = paths.ball(graph, destinations.centroid(peer), self._scenario.comm_range)
            spot = paths.nearest(graph, spot, destinations.open_to_visit(in_range))
        return Trip("seek", spot, wait, peer)

    def is_in_a_busy_crowd(self, now: float) -> bool:
        """Robots that stand together, as at the start, trade sooner than by driving apart first."""
        if self._destinations.last_trip is None:
            return True
        window = now - _LINKS_TO_LINGER * self._destinations.link_time
        company = self._neighbours.company(since=max(window, self._memory.moved_at))
        return company >= _CROWD and self._memory.changed_at > window
