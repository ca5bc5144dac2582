"""Plugs the date into the agent."""

from ...agent.contact import Contact
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Robot, Scenario
from ...scenario.hours import FIRST_DATE, LAST_DATE
from .events import DateRead


class TimekeepingFeature(Feature[None]):
    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        self._offset: float | None = None
        self.handlers = {DateRead: self._read}

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.time_zone is not None

    def dates(self, now: float) -> tuple[float, ...]:
        return () if self._offset is None else (now + self._offset,)

    def _read(self, now: float, event: DateRead) -> None:
        before, date = self._offset, event.date
        self._offset = date - now if date and FIRST_DATE <= date < LAST_DATE else None
        if before is None or self._offset is None or abs(before - self._offset) > 0.5:
            self._memory.tell.date_changed(now)
