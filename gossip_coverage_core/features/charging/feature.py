"""Plugs charging into the agent."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...agent.contact import Contact
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Robot, Scenario
from .events import BatteryReading, ChargeNow
from .problems import ChargingProblems
from .recharge import Recharge
from .reservations import ReservationKey, Reservations
from .states import ChargingState, ChargingStates


class ChargingStatus(NamedTuple):
    state: ChargingState
    level: float | None
    """From 0 to 1. None before the first reading."""
    dock: str | None
    """The one that it is at, or making for."""
    queue: list[int]
    """The other robots that are in that dock or waiting for it, the one in it first."""
    problem: str | None
    """Why it cannot charge."""
    asked: bool = False
    """An operator has sent it to charge, and it has yet to set out."""


class ChargingFeature(Feature[ChargingStatus]):
    """A robot with no battery has no status, but still passes reservations on and heeds them."""

    part_kinds = (Reservations,)

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        self._started = memory.clock.now
        self._reservations = Reservations(memory.clock)
        self._states: ChargingStates | None = None
        self._problems: ChargingProblems | None = None
        self.parts = [self._reservations]
        if memory.robot.battery:
            states = self._states = ChargingStates(memory, contact, self._reservations)
            self._problems = ChargingProblems(memory, states)
            self.duties = [Recharge(destinations, states)]
            self.handlers = {BatteryReading: states.read, ChargeNow: states.charge_now}

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return bool(scenario.docks or robot.battery)

    def follow(self, now: float) -> None:
        if self._states and self._problems:
            self._states.review_soon(now)
            self._problems.follow()

    def moved(self, now: float, vertex: int) -> None:
        if self._states:
            self._states.moved(now)

    def expected_by(self, peer: int) -> float:
        """A live robot reserves a dock when it starts, and again when that reservation is over.

        Without this a dead robot might never be missed. At short range the timeout is long, and
        robots come and go so often that none may be its neighbour for that long.
        """
        if not (self._states and self._contact.needs_driving):
            return math.inf
        if reservation := self._reservations.records.get(ReservationKey(peer)):
            return max(reservation.end, self._started)  # The peer may have shared an outage.
        return math.inf if self.silence_adds_up(peer) else self._started

    def silence_adds_up(self, peer: int) -> bool:
        """One with no battery reserves nothing, and so can be missed only in that way."""
        listed = self._memory.scenario.robots
        never_charges = peer < len(listed) and not listed[peer].battery
        return never_charges and self._states is not None and self._contact.needs_driving

    def is_off_work(self, peer: int) -> bool:
        return self._reservations.is_off_work(peer)

    def floor_abandoned_by(self, neighbours: Collection[int]) -> int | None:
        return self._reservations.floor_abandoned_by(neighbours)

    def robots_take_turns(self) -> bool:
        return bool(self._memory.scenario.docks)

    def places_to_keep_clear(self) -> Collection[int]:
        return {dock.vertex for dock in self._memory.scenario.docks}

    def is_in_a_hurry(self) -> bool:
        return self._states is not None

    def status(self, now: float) -> ChargingStatus | None:
        if not ((states := self._states) and self._problems):
            return None
        dock = None if states.state == "working" else states.dock.name
        level, problem = states.estimate.level(now), self._problems.why_it_cannot_charge(now)
        return ChargingStatus(states.state, level, dock, states.queue, problem, states.asked)

    def problems(self, now: float) -> Iterable[str | None]:
        if not (self._states and self._problems):
            return ()
        return self._states.estimate.problem(now), *self._problems.for_an_operator(now)
