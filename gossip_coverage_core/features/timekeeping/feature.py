"""Plugs the date into the agent."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...agent.contact import Contact
from ...agent.events import Event
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Robot, Scenario
from .clocks import Clocks, ClockState, ClockStatus
from .events import DateRead
from .last_date import LastDate, Remembered
from .readings import ClockReading, ClockReadings

_LONGEST_PATIENCE = 3600.0
"""Seconds that a robot waits for a second clock, if the timeout is longer."""
_DRIFT_WORTH_TELLING = 1.0  # s
_UNITS = ("days", 86400), ("h", 3600), ("min", 60), ("s", 1)
_FIX = "best from a time server"


@dataclass(frozen=True, slots=True)
class ClocksHandedOver(Event):
    clocks: Clocks
    announced: ClockState


class TimekeepingFeature(Feature[ClockStatus]):
    part_kinds = ClockReadings, LastDate

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        is_alone = len(memory.scenario.robots) == 1 and memory.robot in memory.scenario.robots
        patience = 0.0 if is_alone else min(contact.timeout, _LONGEST_PATIENCE)
        self._clocks = Clocks(memory.robot.id, memory.clock.now + patience)
        self._last_date = LastDate(self._remember)
        self._told: tuple[bool, list[float]] | None = None
        """Whether it was unconfirmed, and the dates less the agent's time, as last told."""
        self._announced: ClockState = "right"
        self.parts = [ClockReadings(self._to_tell, self._hear), self._last_date]
        self.handlers = {DateRead: self._read, ClocksHandedOver: self._take_over}

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.time_zone is not None

    def dates(self, now: float) -> tuple[float, ...]:
        return self._clocks.dates(now)

    def date_is_unconfirmed(self) -> bool:
        return self._clocks.is_unconfirmed(self._memory.clock.now)

    def hand_over(self, now: float) -> Iterable[Event]:
        return [ClocksHandedOver(self._clocks, self._announced)] if self._told else []

    def status(self, now: float) -> ClockStatus:
        return self._clocks.status(now)

    def problems(self, now: float) -> Iterable[str]:
        state, error, date = self._clocks.status(now)
        if self._told is None or state in ("right", "unconfirmed"):
            return []
        if date is None:
            fault = "has no date" if state == "unset" else "was found wrong"
            fault = f"is {_in_words(error)} the date that it last knew" if error else fault
            return [f"its clock {fault}, so it keeps out of zones with hours: set it, {_FIX}"]
        if state == "disputed" and error:
            return [
                f"its clock is {_in_words(error)} {self._whose(1)}, so it keeps out of zones that "
                f"are closed by either: set whichever is wrong, {_FIX}"
            ]
        fault = f"is {_in_words(error)}" if error else "has no date, unlike"
        return [f"its clock {fault} {self._whose(0)}, by which it goes instead: set it, {_FIX}"]

    def _whose(self, opinion: int) -> str:
        others = {*self._clocks.opinions[opinion].robots} - {self._memory.robot.id}
        names = [robot.name for robot in self._memory.scenario.robots if robot.id in others]
        if not others:
            return "its own before it jumped"
        return f"{names[0]}'s" if len(names) == len(others) == 1 else "the other robots'"

    def _remember(self, remembered: Remembered) -> None:
        self._clocks.remembered = remembered

    def _take_over(self, now: float, event: ClocksHandedOver) -> None:
        self._clocks, self._announced = event.clocks, event.announced
        self._clocks.belong_to(self._memory.robot.id)
        self._follow_clocks(now)

    def _read(self, now: float, event: DateRead) -> None:
        self._clocks.read(now, event)
        self._follow_clocks(now)

    def _to_tell(self, peer: int) -> Sequence[ClockReading]:
        return self._clocks.to_tell(self._memory.clock.now, peer)

    def _hear(self, now: float, news: Sequence[ClockReading]) -> None:
        if self._clocks.hear(now, news) and self._told:
            self._follow_clocks(now)

    def _follow_clocks(self, now: float) -> None:
        clocks, memory = self._clocks, self._memory
        self._last_date.note(clocks.remembered)
        state, error, _ = clocks.status(now)
        if state not in (self._announced, "unconfirmed"):
            self._announced = state
            memory.notice("clock", state=state, error=error and round(error))
            self._contact.spread_news(now)
        unconfirmed, offsets = clocks.is_unconfirmed(now), [d - now for d in clocks.dates(now)]
        memory.alarms.set(clocks.patient_until if unconfirmed else math.inf, self._follow_clocks)
        if not (self._told and self._told[0] == unconfirmed and _alike(self._told[1], offsets)):
            self._told = unconfirmed, offsets
            memory.tell.date_changed(now)


def _alike(ones: Sequence[float], others: Sequence[float]) -> bool:
    gaps = (abs(one - other) for one, other in zip(ones, others, strict=True))
    return len(ones) == len(others) and all(gap < _DRIFT_WORTH_TELLING for gap in gaps)


def _in_words(error: float) -> str:
    unit, seconds = next((each for each in _UNITS if abs(error) >= 2 * each[1]), _UNITS[-1])
    return f"{abs(error) / seconds:,.0f} {unit} {'ahead of' if error > 0 else 'behind'}"
