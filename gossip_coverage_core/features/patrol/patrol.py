"""Drives a closed tour of the territory, one leg after another."""

import math
from typing import NamedTuple

import numpy as np

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.route import route
from ...agent.motion.trip import Trip
from ...scenario import Robot, Scenario
from .state import Course
from .tours import Tour, plan_tour, priorities_of

_SECONDS_BETWEEN_TRADES = 4.0
"""On a network they come thick and fast, and a tour for each would be work in vain."""
_SECONDS_BETWEEN_NOTICES = 900.0
"""Of the same tour, for a monitor that has started late."""


class _Leg(NamedTuple):
    began: float
    metres: float
    """Of the tour. The drive to the tour has none."""
    last_step: int


class Patrol(Duty):
    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        assert self._memory.patrol
        self._state = self._memory.patrol
        self._ordered = -1
        """The edition of the floor that the latest tour was ordered for."""
        self._posted_at = self._memory.clock.now
        self._on_course: Trip | None = None
        """Its last trip, if that ended where the tour goes on."""
        self._leg = _Leg(0.0, 0.0, 0)
        self._driven = 0.0
        """Metres, in this round."""

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.settled == "patrol"

    def follow(self, now: float) -> None:
        self._state.follow(now)

    def trip(self, now: float, here: int) -> Trip | None:
        state, destinations = self._state, self._destinations
        if not self._is_free(now):
            state.course = None
            return None
        if self._ordered != state.revision:
            ready = state.traded_at + _SECONDS_BETWEEN_TRADES * self._scenario.network
            if now < ready:
                return Trip("plan", here, ready - now)
            if not self._order_tour():
                return None
        if state.tour is None:
            return Trip("plan", here, math.inf)
        if self._driven >= state.tour.length > 0 and (stroll := self._end_round(now, state.tour)):
            return stroll
        if state.course is None or self._on_course is not destinations.last_trip:
            tour, step, _ = state.course = state.best_start(now, here)
            if tour.walk[step] != here:
                self._leg = _Leg(now, 0.0, step)
                return Trip("patrol", tour.walk.item(step), 0.0)
        return self._next_leg(now, here, state.course)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        if trip.purpose == "plan":
            awaited = self._state.tour is None and self._ordered == self._state.revision
            return trip.wait == math.inf and not awaited
        return trip.purpose == "patrol" and self._state.course is None

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        if trip.purpose == "patrol":
            if self._leg.metres:
                self._state.learn_pace(self._leg.metres, now - self._leg.began)
            self._move_on(now, trip)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        if trip.purpose == "patrol":
            self._move_on(now, trip)

    def _is_free(self, now: float) -> bool:
        """After an upheaval it looks for its neighbours first. Fine-tuning waits for a meeting."""
        until = self._destinations.upheaval_ends
        return self._scenario.network or now >= until or not self._neighbours.unsettled()

    def _order_tour(self) -> bool:
        """False where there is no floor to tour."""
        scenario, sight, reach = self._scenario, self._state.sight, self._robot.reach
        territory = (
            self._state.territory if reach is None else np.intersect1d(self._state.territory, reach)
        )
        if not territory.size:
            return False
        graph, self._ordered = self._state.graph, self._state.revision
        seed = self._rng.getrandbits(32) if scenario.vary_rounds else None

        def adopt(now: float, tour: Tour) -> None:
            if self._ordered == self._state.revision:
                self._state.adopt(tour)
                self._driven = 0.0
                self._post(now, tour)

        self._memory.workshop.order(
            "tour", lambda: plan_tour(graph, territory, sight, priorities_of(scenario), seed), adopt
        )
        return True

    def _post(self, now: float, tour: Tour) -> None:
        self._posted_at = now
        self._memory.notice("tour", walk=tour.walk.tolist())

    def _end_round(self, now: float, tour: Tour) -> Trip | None:
        """Two robots that each take the floor for theirs could go round for ever, and not meet."""
        self._driven = 0.0
        if self._scenario.vary_rounds:
            self._order_tour()
        elif now >= self._posted_at + _SECONDS_BETWEEN_NOTICES:
            self._post(now, tour)
        wary = self._memory.wariness.raised and not self._scenario.network
        if wary and self._destinations.at_random():
            return self._destinations.roam(on_boundary=False)
        return None

    def _next_leg(self, now: float, here: int, course: Course) -> Trip:
        tour, steps = course.tour, course.tour.leg(course.step)
        path, metres = tour.walk[steps], float(np.diff(tour.along)[steps[:-1]].sum())
        self._leg = _Leg(now, metres, steps.item(-1))
        if not metres:  # The territory is one vertex.
            return Trip("patrol", path.item(0), self._robot.wait)
        if here != path[0]:  # It has stopped short, or localisation puts it beside the tour.
            if here in path[1:]:
                path = path[path.tolist().index(here) :]
            else:
                graph, reach = self._memory.graph, self._robot.reach
                way = route(graph, here, path.item(1), tour.region, reach)
                path = np.concatenate((way, path[2:])) if way[-1] == path[1] else way
        return Trip("patrol", tour.walk.item(steps[-1]), 0.0, path=path)

    def _move_on(self, now: float, trip: Trip) -> None:
        path = np.array([trip.destination]) if trip.path is None else trip.path
        self._state.pass_through(now, path)
        if course := self._state.course:
            self._state.course = Course(course.tour, self._leg.last_step, now)
        self._driven += self._leg.metres
        self._on_course = trip
