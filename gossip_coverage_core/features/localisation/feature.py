"""Plugs being lost into the agent."""

import math
from collections.abc import Iterable

from ...agent.contact import Contact
from ...agent.events import Event, Halt
from ...agent.feature import Feature
from ...agent.memory import Absence, Memory
from ...agent.motion.destinations import Destinations
from .events import Localised, Lost, StillLost
from .stand_still import StandStill

SECONDS_TO_KEEP_FLOOR = 60.0
"""Time for a localiser to recover by itself, which spares the fleet two new divisions."""

_LOST = Absence("lost", can_wait=False)


class LocalisationFeature(Feature[bool]):
    """Its status is whether the robot is lost."""

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        self._stand_still = StandStill(destinations)
        self.duties = [self._stand_still]
        self.handlers = {Lost: self._lose_pose, Localised: self._regain_pose, StillLost: self._stay}

    def is_lost(self) -> bool:
        return self._stand_still.lost

    def hand_over(self, now: float) -> Iterable[Event]:
        if self.is_lost():
            has_left = _LOST in self._memory.absences
            yield StillLost(now if has_left else self._memory.alarms.time_of(self._give_floor_up))

    def status(self, now: float) -> bool:
        return self.is_lost()

    def _lose_pose(self, now: float, event: Lost) -> None:
        if not self.is_lost():
            self._set_lost(now + SECONDS_TO_KEEP_FLOOR, lost=True)
            self._stand_still.urgent = True
            self._memory.actions.append(Halt())  # Duties are not asked until a meeting is over.
            self._memory.tell.pose_was_wrong(now, now - event.seconds)

    def _stay(self, now: float, event: StillLost) -> None:
        self._stand_still.lost = self._stand_still.urgent = True
        self._memory.alarms.set(event.leave_at, self._give_floor_up)

    def _regain_pose(self, now: float, _: Localised) -> None:
        if self.is_lost():
            self._set_lost(math.inf, lost=False)
            if _LOST in self._memory.absences:
                self._memory.set_absent(now, _LOST, False)

    def _set_lost(self, leave_at: float, *, lost: bool) -> None:
        self._stand_still.lost = lost
        self._memory.alarms.set(leave_at, self._give_floor_up)
        self._memory.notice("localisation", lost=lost)

    def _give_floor_up(self, now: float) -> None:
        self._memory.set_absent(now, _LOST, True)
