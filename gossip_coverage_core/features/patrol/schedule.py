"""Fits meetings into the tours of two neighbours.

A pair must meet within the timeout, and a drive to the border holds up the whole round. So at each
meeting they pick the time at which their tours will bring them closest. In case that fails, both
know a second time, at their border. Only after that is the other overdue.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...agent.ownership.known_floor import KnownFloor
from ...agent.ownership.neighbours import Neighbours, crossing_time, silence_timeout
from ...agent.protocol.section import Clock
from ...graphs import paths
from ...scenario import Robot, Scenario
from .appointments import NO_VERTEX, SLOTS, Answer, Availability
from .closest_pass import Pass, closest_pass
from .introductions import Introductions
from .state import PatrolState

# As shares of the timeout, from the last meeting.
_DELAYS = np.linspace(0.06, 0.6, SLOTS)
_SECOND_TRY = 0.72
_INTRODUCED = (0.3, 0.7)
"""The tries of a new pair, from the trade that made them one."""
_OVERDUE = 0.8
_FRESH = 0.02
"""An appointment that is younger is not worked out again."""

_CROSSINGS_AFTER_A_TRADE, _LAPS_AFTER_A_TRADE = 6, 2
"""The pair meets again within the longer of these, as more trades are likely to follow."""
_LEAST_CROSSINGS = 6
"""In the timeout, for appointments to be made."""
_MOST_CROSSINGS = 64
"""A pair meets as if the timeout were no longer than this, so that the fleet still converges."""
_GAP = 0.7
"""Between the two places, as a share of the radio's range."""
_LINKS_PER_MEETING = 3.0
"""The time that any meeting costs. It keeps a pair from meeting more often than they need."""
_IMMOVABLE = 1e9
"""The lap that a confined robot gives, so that the other comes to it."""


def keeps_appointments(scenario: Scenario) -> bool:
    """Not where robots meet anywhere, or where the timeout leaves no time to go anywhere first."""
    if scenario.settled != "patrol" or scenario.network:
        return False
    return silence_timeout(scenario) >= _LEAST_CROSSINGS * crossing_time(scenario)


class Appointment(NamedTuple):
    time: float
    place: int = NO_VERTEX
    """With none, at their border."""
    detour: float = 0.0
    """Seconds."""


class _Decision(NamedTuple):
    made_at: float
    basis: tuple[int, float, float]
    chosen: Pass | None


class RendezvousSchedule:
    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        state: PatrolState,
        floor: KnownFloor,
        neighbours: Neighbours,
        clock: Clock,
    ) -> None:
        self._robot, self._state, self._floor = robot, state, floor
        self._neighbours, self._clock = neighbours, clock
        self._crossing = crossing_time(scenario)
        self._gap = _GAP * scenario.comm_range
        self._meeting_cost = _LINKS_PER_MEETING / scenario.comm_rate
        self._timeout = min(neighbours.timeout, _MOST_CROSSINGS * self._crossing)
        self._delays = _DELAYS * self._timeout
        self._decided: dict[int, _Decision] = {}
        """For each peer that leads."""
        self._met_at: dict[int, float] = {}
        self._known: set[int] | None = None
        """Its neighbours, when it last looked."""
        self._booked: dict[tuple[int, int], float] = {}
        """The introductions that it has acted on."""
        self.introductions = Introductions(robot.id, clock, _INTRODUCED[-1] * self._timeout)
        self.introductions.before_telling = self.follow
        self.appointments: dict[int, list[Appointment]] = {}
        """For each peer, those that are left, the next one first."""
        self.on_change: Callable[[float], None] = lambda now: None

    def follow(self, now: float) -> None:
        """Books the border for new neighbours. A meeting calls it too, as it may have made some."""
        own, times = self._robot.id, self.introductions.times
        self._state.follow(now)
        self._neighbours.refresh(now)
        known, self._known = self._known, set(self._neighbours.heard)
        for peer in self._known - known if known is not None and self._state.territory.size else ():
            if self._neighbours.excused.get(peer, now) <= now:
                times[own, peer] = now
        for pair, at in list(times.items()):
            if own not in pair:
                continue
            peer = sum(pair) - own
            if at <= self._met_at.get(peer, -math.inf) + _FRESH * self._timeout:
                del times[pair]
            elif at > self._booked.get(pair, -math.inf) + _FRESH * self._timeout:
                self._booked[pair] = at
                tries = [Appointment(at + share * self._timeout) for share in _INTRODUCED]
                self._book(now, peer, sorted([*self.appointments.get(peer, ()), *tries]), at)

    def say(self, peer: int) -> Availability | Answer | None:
        if self._robot.id < peer:
            return self._availability(peer)
        if peer not in self._decided:
            return None
        made_at, _, chosen = self._decided[peer]
        if chosen is None:
            return Answer(self._robot.id, 0.0, NO_VERTEX)
        delay = max(made_at + chosen.delay - self._clock.now, 0.0)
        return Answer(self._robot.id, delay, chosen.their_place)

    def hear(self, now: float, news: Availability | Answer) -> None:
        peer = news.sender
        if isinstance(news, Answer):
            time, place = now + min(news.delay, self._delays.item(-1)), news.place
        else:
            made_at, _, chosen = self._decide(now, news)
            time, place = (made_at + chosen.delay, chosen.own_place) if chosen else (now, NO_VERTEX)
        self._neighbours.excused.pop(peer, None)
        self.appointments.pop(peer, None)
        if place != NO_VERTEX:
            self._met_at[peer] = now
            first = Appointment(time, place, self._detour(now, time, place))
            self._book(now, peer, [first, Appointment(now + _SECOND_TRY * self._timeout)], now)

    def _book(self, now: float, peer: int, appointments: list[Appointment], since: float) -> None:
        self.appointments[peer], excused = appointments, self._neighbours.excused
        excused[peer] = max(excused.get(peer, now), since + _OVERDUE * self._timeout)
        self.on_change(now)

    @property
    def _lap(self) -> float:
        return (
            self._state.lap_metres / self._robot.speed if self._robot.reach is None else _IMMOVABLE
        )

    def _availability(self, peer: int) -> Availability:
        now, state = self._clock.now, self._state
        state.follow(now)
        times, penalty = now + self._delays, np.full(SLOTS, self._meeting_cost / 2)
        driving, lap = times.copy(), state.lap_metres * state.pace
        for other, booked in self.appointments.items():
            if other != peer and booked and booked[0].time > now:
                time, _, detour = booked[0]
                driving[times > time] -= detour
                penalty[np.abs(times - time) < self._crossing / 2] += self._crossing
                # One wait would bear both detours.
                penalty[np.abs(times - time) < lap + detour] += 2 * (detour + self._meeting_cost)
                penalty[times < time] += self._meeting_cost  # It would be late for the other.
        if now < state.traded_at + self._crossing:
            soon = max(_CROSSINGS_AFTER_A_TRADE * self._crossing, _LAPS_AFTER_A_TRADE * lap)
            penalty[self._delays > soon] += self._timeout
        return Availability(self._robot.id, self._lap, state.whereabouts(now, driving), penalty)

    def _decide(self, now: float, theirs: Availability) -> _Decision:
        peer, floor = theirs.sender, self._floor
        self._state.follow(now)
        last, basis = (
            self._decided.get(peer),
            (self._neighbours.digest(peer), theirs.lap, self._lap),
        )
        if not last or now > last.made_at + _FRESH * self._timeout or basis != last.basis:
            both, own = (
                np.union1d(self._state.territory, floor.territory(peer)),
                self._availability(peer),
            )
            gap, pace = self._gap, self._state.pace
            chosen = closest_pass(floor.graph, both, own, theirs, self._delays, gap, pace)
            self._decided[peer] = _Decision(now, basis, chosen)
        return self._decided[peer]

    def _detour(self, now: float, time: float, place: int) -> float:
        if self._state.tour is None:
            return self._crossing / 2
        on_tour = self._state.whereabouts(now, np.array([time])).item()
        metres = paths.distances_to(self._floor.graph, place).item(on_tour)
        return min(2 * metres * self._state.pace + self._meeting_cost / 2, self._crossing)
