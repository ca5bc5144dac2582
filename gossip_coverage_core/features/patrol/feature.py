"""Plugs patrols into the agent."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...agent.contact import Contact
from ...agent.events import Event
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Robot, Scenario
from .appointments import Appointments
from .introductions import Introductions
from .last_seen import LastSeen
from .patrol import Patrol
from .rendezvous import Rendezvous
from .schedule import Commitments, RendezvousSchedule, keeps_appointments
from .state import PatrolState, Sightings


@dataclass(frozen=True, slots=True)
class _HandedOver(Event):
    sightings: Sightings
    commitments: Commitments | None


class PatrolFeature(Feature[None]):
    part_kinds = LastSeen, Appointments, Introductions

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        last_seen = LastSeen(memory.ledger, memory.clock)
        state = self._state = PatrolState(memory, last_seen)
        self._rendezvous: Rendezvous | None = None
        self._schedule: RendezvousSchedule | None = None
        self.parts = [last_seen]
        self._patrol = Patrol(destinations, state)
        self.duties = [self._patrol]
        self.handlers = {_HandedOver: self._carry_on}
        if keeps_appointments(memory, contact):
            schedule = self._schedule = RendezvousSchedule(memory, contact, state)
            self._rendezvous = Rendezvous(destinations, state, schedule)
            self.parts += [Appointments(schedule), schedule.introductions]
            self.duties.append(self._rendezvous)

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.settled == "patrol"

    def follow(self, now: float) -> None:
        self._state.follow(now)
        if self._rendezvous:
            self._rendezvous.follow(now)

    def moved(self, now: float, vertex: int) -> None:
        self._state.see(now, vertex)

    def arrived(self, now: float, destination: int) -> None:
        """It counts as seen even where the robot stopped short, or the robot would try for ever."""
        self._state.see(now, destination)

    def excused_until(self, peer: int) -> float:
        return self._schedule.excused.get(peer, -math.inf) if self._schedule else -math.inf

    def sees_all_its_floor(self) -> bool:
        return True

    def rounds_behind(self, now: float) -> float:
        return self._state.rounds_behind(now)

    def can_work_unsettled(self, now: float) -> bool:
        return self._patrol.is_free(now)

    def hand_over(self, now: float) -> Iterable[Event]:
        commitments = self._schedule.commitments() if self._schedule else None
        return [_HandedOver(self._state.sightings(), commitments)]

    def _carry_on(self, now: float, old: _HandedOver) -> None:
        self._state.carry_on(old.sightings)
        if self._schedule and old.commitments:
            self._schedule.carry_on(now, old.commitments)
