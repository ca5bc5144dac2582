"""Drives to a dock, waits its turn, and stays while it charges. See `charging.shift`."""

import math

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from ...graphs import paths
from ...scenario import Robot, Scenario
from .bays import in_earshot, waiting_bays
from .reservations import Stage
from .states import Shift


class Recharge(Duty):
    urgent = True

    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        self.shift = Shift(self._scenario, self._robot, self._memory)
        self._served = self._wanted
        """What the last trip was chosen for."""

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return robot.battery is not None

    def follow(self, now: float) -> None:
        self.shift.follow(now)

    def trip(self, now: float, here: int) -> Trip | None:
        state, *_ = self._served = self._wanted
        if state in ("working", "handing over"):  # `Leave` does the handing over.
            return None
        if state == "charging":
            return Trip(state, None, math.inf)
        if state == "queueing":
            spot = self._spot_to_wait(now, here)
            return Trip(state, None, math.inf) if spot == here else Trip(state, spot, 1.0)
        if state == "docking":
            dock = self.shift.dock
            path = paths.shortest_path(self._memory.graph, here, dock.vertex)
            if path is not None:
                return Trip(state, dock.vertex, 0.0, path=path, dock=dock)
        return Trip("to dock" if state == "driving" else state, self._bay(now, here), 0.0)

    def is_due(self, now: float) -> bool:
        return self._served != self._wanted

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return self._served != self._wanted

    def arrive(self, now: float, trip: Trip) -> None:
        if self._served == self._wanted and trip.purpose != "queueing":
            self.shift.arrived(now)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        if self._served == self._wanted:
            self.shift.failed(now, reason)

    @property
    def _wanted(self) -> tuple[str, int, bool]:
        shift = self.shift
        dock = 0 if shift.state == "working" else shift.rota.booking.dock
        return shift.state, dock, shift.state == "queueing" and shift.wants_a_word

    def _spot_to_wait(self, now: float, here: int) -> int:
        bay = here if here in self._bays() else self._bay(now, here)
        if self.shift.wants_a_word and self._memory.terrain.can_reach(self.shift.dock.vertex):
            return in_earshot(self._scenario, self._memory.graph, self.shift.rota.booking.dock, bay)
        return bay

    def _bays(self) -> list[int]:
        return waiting_bays(self._scenario, self._memory.graph, self.shift.rota.booking.dock)

    def _bay(self, now: float, here: int) -> int:
        """Each robot in the queue has its own. One that leaves the dock takes the last."""
        rota, terrain = self.shift.rota, self._memory.terrain
        bays = [bay for bay in self._bays() if terrain.can_reach(bay)] or [here]
        if self.shift.state == "undocking":
            return bays[-1]
        ahead = (b for b in rota.before_it(now) if b.dock == rota.booking.dock)
        place = sum(Stage.BOOKED < booking.stage < Stage.DOCKED for booking in ahead)
        usable = self._destinations.open_to_visit(paths.as_vertices(bays)).tolist()
        bays = [bay for bay in bays if bay in usable] or bays
        return bays[place % len(bays)]
