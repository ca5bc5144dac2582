"""Follows the fleet whether or not anybody watches, and makes an event of each real change."""

import time
from typing import Any

from ..services import Services
from .models import ShownEdition, ShownFleet
from .problems import ProblemList
from .robots import RobotList

# Seconds of real time.
_TIME_TO_CONNECT = 8.0
_BETWEEN_LOOKS = 1.0


class FleetWatch:
    def __init__(self, services: Services) -> None:
        self._services, self._link = services, services.link
        self.robots = RobotList(self._link)
        self.problems = ProblemList(services, self.robots)
        self._connected_by: float | None = None
        self._next_look, self._status = 0.0, ""
        self._told: dict[str, Any] = {}
        """The state of each robot, and under no name that of the fleet, as in the last event."""
        self._link.on_tick(self._tick)

    def fleet(self) -> ShownFleet:
        link, now = self._link, time.monotonic()
        edition = link.scenario.edition
        ages = [
            age for name in self.robots.last_statuses if (age := link.last_heard(name)) is not None
        ]
        change = None
        if edition and edition.number:
            change = ShownEdition(number=edition.number, by=edition.by, date=edition.date)
        is_early = self._connected_by is None or now < self._connected_by
        is_connecting = is_early and self._status in ("", "connecting")
        return ShownFleet(
            name=link.scenario.name,
            status="heard" if not link.trouble else "connecting" if is_connecting else "lost",
            last_heard=min(ages, default=None),
            date=link.date,
            time_zone=link.time_zone,
            speedup=link.speedup,
            change=change,
        )

    def _tick(self) -> None:
        now = time.monotonic()
        self._connected_by = self._connected_by or now + _TIME_TO_CONNECT
        self.robots.follow()
        fleet = self.fleet()
        if now >= self._next_look or fleet.status != self._status:
            self._next_look, self._status = now + _BETWEEN_LOOKS, fleet.status
            self.problems.follow(is_connecting=fleet.status == "connecting")
            if fleet.status != "connecting":
                self._tell_of_changes(fleet)

    def _tell_of_changes(self, fleet: ShownFleet) -> None:
        """While the fleet is lost, that says all that is known of its robots."""
        states: dict[str, Any] = {"": (fleet.status, fleet.change)}
        if fleet.status == "heard":
            states |= {name: self.robots.state(name) for name in self.robots.last_statuses}
        changed = [name for name, state in states.items() if state != self._told.get(name)]
        if not changed:
            return
        events = self._services.events
        with self._services.database.transaction() as sql:
            for name in changed:
                if name:
                    events.add(sql, "robot", {"name": name, "state": states[name]})
                else:
                    events.add(sql, "fleet", fleet.model_dump())
        self._told = states if fleet.status == "heard" else self._told | states
