"""Drives to a dock, waits its turn, and stays while it charges. `states` decides when."""

import math

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from ...graphs import paths
from .bays import waiting_bays
from .reservations import Phase
from .states import ChargingStates


class Recharge(Duty):
    urgent = True

    def __init__(self, destinations: Destinations, states: ChargingStates) -> None:
        super().__init__(destinations)
        self._states = states
        self._served = self._wanted
        """What the last trip was chosen for."""

    def trip(self, now: float, here: int) -> Trip | None:
        state, *_ = self._served = self._wanted
        if self._memory.ask.rests_until() is not None and self._states.estimate.level(now) is None:
            return Trip("starting", None, math.inf)  # Its first reading may show it on a dock.
        if state in ("working", "handing over"):  # `LeaveFleet` does the handing over.
            return None
        if state == "charging":
            return Trip(state, None, math.inf)
        if state == "queueing":
            spot = self._spot_to_wait(now, here)
            return Trip(state, None, math.inf) if spot == here else Trip(state, spot, 1.0)
        if state == "docking":
            dock = self._states.dock
            path = self._memory.bypass.path(here, dock.vertex)
            if path is not None:
                return Trip(state, dock.vertex, 0.0, path=path, dock=dock)
        return Trip("to dock" if state == "driving" else state, self._bay(now, here), 0.0)

    def is_due(self, now: float) -> bool:
        return self._served != self._wanted

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return self._served != self._wanted

    def arrive(self, now: float, trip: Trip) -> None:
        if self._served == self._wanted and self._states.state != "queueing":
            self._states.arrived(now)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        if self._served == self._wanted:
            self._states.failed(now, reason)

    @property
    def _wanted(self) -> tuple[str, int, bool]:
        states = self._states
        dock = 0 if states.state == "working" else states.scheduler.reservation.dock
        return states.state, dock, states.state == "queueing" and states.must_reach_occupant

    def _spot_to_wait(self, now: float, here: int) -> int:
        bay = here if here in self._bays(here) else self._bay(now, here)
        dock = self._states.dock.vertex
        must_come_near = self._states.must_reach_occupant and self._contact.needs_driving
        if must_come_near and self._memory.floor.can_reach(dock):
            return self._destinations.place_in_range(dock, bay)
        return bay

    def _bays(self, here: int) -> list[int]:
        return waiting_bays(self._memory, self._states.dock, here)

    def _bay(self, now: float, here: int) -> int:
        """Each robot in the queue has a bay of its own. One that leaves the dock takes the last."""
        scheduler, floor = self._states.scheduler, self._memory.floor
        bays = [bay for bay in self._bays(here) if floor.can_reach(bay)] or [here]
        if self._states.state == "undocking":
            return bays[-1]
        dock = scheduler.reservation.dock
        ahead = [other for other in scheduler.before_it(now) if other.dock == dock]
        place = sum(Phase.RESERVED < other.phase < Phase.DOCKED for other in ahead)
        usable = self._destinations.open_to_visit(paths.as_vertices(sorted(bays))).tolist()
        bays = [bay for bay in bays if bay in usable] or bays
        return bays[place % len(bays)]
