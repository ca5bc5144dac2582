"""Plugs working hours into the agent."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...agent.contact import Contact
from ...agent.feature import Feature
from ...agent.memory import Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Robot, Scenario
from ...scenario.hours import FIRST_DATE
from .calls import CallAtRestingPlaces
from .quiet import QuietMeetings
from .rest import Rest

_LEAST_PAUSE = 1e-3  # s. A date is rounded more coarsely than the robot's own clock.
_NO_DATE = "it does not know whether these are working hours, and rests: set its clock"


class RestStatus(NamedTuple):
    until: float | None
    """The date at which work begins. None where the robot does not know the date."""


class WorkingHoursFeature(Feature[RestStatus]):
    """A robot works only while it is sure that it may: with a date, and by all that could be right.

    It has a status only while it rests.
    """

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        assert memory.scenario.working_hours
        self._hours = memory.scenario.working_hours
        self._status: RestStatus | None = None
        self._until: float | None = None
        self._woke_at = -math.inf
        self._has_looked = False
        self._quiet = QuietMeetings(destinations.link_time)
        self._rest = Rest(destinations)
        self._calls = CallAtRestingPlaces(destinations) if contact.needs_driving else None
        self.duties = [self._rest, self._calls] if self._calls else [self._rest]

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        """Not with hours that never end."""
        hours = scenario.working_hours
        return hours is not None and hours.next_change(FIRST_DATE) < math.inf

    def date_changed(self, now: float) -> None:
        self._look_at_clock(now)

    def moved(self, now: float, vertex: int) -> None:
        """By the time that it knows its place, a robot has been told of any date that there is."""
        if not self._has_looked:
            self._look_at_clock(now)

    def report(self, now: float) -> None:
        self._quiet.news_at = now
        if self._status and not self._contact.needs_driving:  # Its pings are far apart.
            self._contact.spread_news(now)

    def rests_until(self) -> float | None:
        return self._until

    def may_be_resting(self, peer: int) -> bool:
        """In the morning it allows for a drive from a place with no signal."""
        if self._status or self._memory.clock.now < self._woke_at + self._memory.travel.crossing:
            return True
        return bool(self._calls and self._calls.places_left(peer))

    def cares_to_meet(self, peer: int) -> bool:
        return not self._status or self._quiet.is_time(self._memory.clock.now, peer)

    def status(self, now: float) -> RestStatus | None:
        return self._status

    def problems(self, now: float) -> Iterable[str]:
        return [_NO_DATE] if self._until == math.inf else []

    def _look_at_clock(self, now: float) -> None:
        memory, hours, dates = self._memory, self._hours, self._memory.ask.dates(now)
        self._has_looked = True
        pause = min((hours.next_change(date) - date for date in dates), default=math.inf)
        memory.alarms.set(now + max(pause, _LEAST_PAUSE), self._look_at_clock)
        wait = max((hours.window(date).start - date for date in dates), default=math.inf)
        before, status = self._status, None
        if wait > 0:
            status = RestStatus(float(round(dates[0] + wait)) if dates else None)
        self._status, self._until = status, now + wait if status else None
        if bool(status) != bool(before):
            self._rest.urgent = bool(status)
            self._woke_at = now
            self._contact.set_resting(now, bool(status))
        if status != before:
            memory.notice("rest", resting=bool(status), until=status and status.until)
            memory.tell.rest_changed(now)
