"""A robot's round from work to a dock and back. The duty `Recharge` makes the trips.

    working → handing over → driving → queueing ⇄ docking → charging → undocking → working

Bookings keep robots apart most of the time, but they may be stale. So a robot first drives to a
bay beside its dock, and the last word is the navigator's, which sees whether the dock is taken.
"""

import math
from dataclasses import replace
from typing import Literal

from ...agent.events import DOCK_TAKEN, Charge
from ...agent.memory import Memory
from ...scenario import Dock, Robot, Scenario
from .estimate import Gauge
from .reservations import Booking, Stage
from .scheduler import Rota
from .slots import FULL, Timetable, Turn

State = Literal[
    "working", "handing over", "driving", "queueing", "docking", "charging", "undocking"
]

_ENOUGH = 0.5
"""With this much, a robot makes room for the next one whose turn has come."""
_TO_SPARE = 0.15
"""With this much over its reserve, it makes room for one that is running out."""
_RUNNING_OUT = 0.75  # of the reserve
_PERCENT_STEP = 5
# In changeovers, each of which is about the time that it takes to dock.
_WAIT_FOR_CURRENT = 2.0
_WAIT_FOR_THOSE_AHEAD = 2.0
_WAIT_FOR_A_STRANGER = 4.0
_WORTH_MOVING = 4.0
_DOCKING_ATTEMPTS = 3
_TRIES_TO_HAND_OVER = 4
_CHARGES_TO_SHUN_A_DOCK = 0.75


class Shift:
    def __init__(self, scenario: Scenario, robot: Robot, memory: Memory) -> None:
        assert robot.battery
        assert memory.bookings
        self._docks = scenario.docks
        self._robot = robot
        self._memory = memory
        self._since = self._last_current = memory.clock.now
        self._barred_since: float | None = None
        self._moved_at = self._refused_at = -math.inf
        self._is_running_out = False
        self._let_down_by: set[int] = set()
        """Docks, since it set out. It can warn the others of the last one only."""
        self._failures = 0
        self._docked_with = 0.0
        self._is_new = True
        self._asked = False
        self._noticed: tuple[object, ...] = ()
        self.gauge = Gauge(robot.battery, memory.clock.now)
        self.rota = Rota(scenario, robot, memory, memory.bookings, self.gauge)
        self.state: State = "working"
        self.problem: str | None = None

    @property
    def dock(self) -> Dock:
        return self._docks[self.rota.booking.dock]

    @property
    def wants_a_word(self) -> bool:
        """Its dock is taken by a robot that it has not heard from, or that should make room."""
        return self._barred_since is not None or self._is_running_out

    @property
    def queue(self) -> list[int]:
        """The others that it knows to be in its dock or waiting for it, the one in it first."""
        others, dock = self.rota.others(self._memory.clock.now), self.rota.booking.dock
        there = [
            (-booking.stage, booking.percent, key.robot)
            for key, booking in others.items()
            if booking.dock == dock and booking.stage in (Stage.QUEUEING, Stage.DOCKED)
        ]
        return [] if self.state == "working" else [robot for *_, robot in sorted(there)]

    def read(self, now: float, reading: Charge) -> None:
        was_fresh = self.gauge.is_fresh(now)
        self.gauge.read(now, reading)
        if self.state != "working" or not was_fresh:  # At work, the regular review will do.
            self._review_soon(now)

    def charge_now(self, now: float) -> None:
        self._asked = True
        self._review_soon(now)

    def follow(self, now: float) -> None:
        """The territory, the closures or the bookings may have changed."""
        self._review_soon(now)

    def arrived(self, now: float) -> None:
        following: dict[State, State] = {"driving": "queueing", "docking": "charging"}
        self._enter(now, following.get(self.state, "working"))
        self._review_soon(now)

    def failed(self, now: float, reason: str) -> None:
        if self.state == "undocking":
            self._enter(now, "working")
        elif self.state == "docking" and reason == DOCK_TAKEN:
            self._barred_since = now if self._barred_since is None else self._barred_since
            self._refused_at = now
            self._enter(now, "queueing")
        else:
            self._failures += 1
            self._enter(now, "driving")
        self._review_soon(now)

    def _review_soon(self, now: float) -> None:
        self._memory.alarms.set(now, self._review)

    def _review(self, now: float) -> None:
        """It must also run when no reading comes."""
        self._memory.alarms.set(now + self.rota.changeover / 2, self._review)
        level = self.gauge.level(now)
        if level is None or self._memory.terrain.anchor is None:
            return
        table = self._without_let_downs(self.rota.timetable(now, level))
        self.problem = None if table.drives else "it can reach no dock: open the way, or add one"
        if self._is_new and self.gauge.is_fresh(now):
            self._is_new = False
            self._resume_on_a_dock(table)
        if self.state == "charging":
            self._charge(table)
        elif self.state == "working":
            self._work(table)
        elif self.state != "undocking":
            self._make_for_a_dock(table)
        self._notice(level)

    def _resume_on_a_dock(self, table: Timetable) -> None:
        nearest = min(table.drives, key=table.drives.__getitem__, default=None)
        if nearest is not None and self.gauge.is_charging(table.now) and table.level < FULL:
            self.rota.book(Stage.DOCKED, table, table.turn_at(nearest, table.now))
            self._enter(table.now, "charging")

    def _work(self, table: Timetable) -> None:
        now, rota = table.now, self.rota
        if self._asked and table.drives:
            rota.book(Stage.LEAVING, table, table.soonest(list(rota.others(now).values())))
        else:
            rota.review(table)
            if not table.drives or self._memory.paused or not self._is_time_to_go(table):
                return
            rota.write(Stage.LEAVING)
        self._asked, self._failures, self._barred_since = False, 0, None
        self._enter(now, "handing over")
        self._make_for_a_dock(table)

    def _is_time_to_go(self, table: Timetable) -> bool:
        """Others may be running late. It then works on for as long as its charge allows."""
        rota = self.rota
        lead = table.drives[rota.booking.dock] + (rota.handover if self._has_floor_to_give else 0)
        if table.now + lead < min(rota.booking.start, table.deadline):
            return False
        # With charge in hand, it leaves room for one that it has not heard of.
        room = table.most_away - (table.level > table.reserve + 2 * _TO_SPARE)
        return rota.away(table.now) < room or table.level <= table.reserve

    def _make_for_a_dock(self, table: Timetable) -> None:
        now, rota = table.now, self.rota
        if not table.drives:  # It is of more use at work, where it also rechecks the way.
            self._enter(now, "working")
            return
        if self._failures >= _DOCKING_ATTEMPTS:
            self._shun(table, "it could not be reached or entered")
        elif rota.booking.dock not in table.drives:
            self._move(table, table.soonest(rota.before_it(now)))
        if self.state == "handing over":
            in_time = now < self._since + _TRIES_TO_HAND_OVER * rota.handover
            in_time &= table.level > table.reserve * _RUNNING_OUT
            if not (self._has_floor_to_give and in_time):
                self._enter(now, "driving")
        if self.state == "queueing":
            self._queue(table)
        elif self.state != "docking":
            deserted = self.state == "driving" and self._territory_size
            self._announce(Stage.DESERTED if deserted else Stage.LEAVING, table)

    def _queue(self, table: Timetable) -> None:
        now, rota = table.now, self.rota
        self._announce(Stage.QUEUEING, table)
        self._is_running_out = table.level < table.reserve * _RUNNING_OUT
        before = rota.before_it(now)
        here = [booking for booking in before if booking.dock == rota.booking.dock]
        if any(booking.stage is Stage.DOCKED for booking in here):
            self._barred_since = None
        barred_for = 0.0 if self._barred_since is None else now - self._barred_since
        if barred_for > _WAIT_FOR_A_STRANGER * rota.changeover / (1 + self._is_running_out):
            self._shun(table, "it is taken by a robot that does not answer")
            return
        turn = table.soonest(before)
        free_at = max((booking.end for booking in here), default=now)
        # Of its own accord, it takes no dock that another robot has booked.
        unbooked = table.is_free(turn, list(rota.others(now).values()))
        running_out = table.level_at(free_at) < table.reserve / 2
        sooner = turn.start + _WORTH_MOVING * rota.changeover < free_at
        # Each of two queues can look the shorter from the other.
        has_waited = now >= self._moved_at + rota.changeover
        broken = any(booking.stage is Stage.BROKEN for booking in here)
        is_better = broken or (sooner and (unbooked or running_out))
        if turn.dock != rota.booking.dock and has_waited and is_better:
            self._move(table, turn)
        elif self._may_try(now, here, table):
            self._enter(now, "docking")

    def _may_try(self, now: float, ahead: list[Booking], table: Timetable) -> bool:
        """That a dock is held may be old news, so that alone does not stop it."""
        if now < self._refused_at + self.rota.changeover / 2:
            return False
        # A robot that is ahead, and leaves the dock empty for so long, is not really there.
        is_empty = not any(booking.stage >= Stage.DOCKED for booking in ahead)
        if is_empty and now >= self._since + _WAIT_FOR_THOSE_AHEAD * self.rota.changeover:
            return True
        if table.level < table.reserve / 2:
            return not any(booking.stage is Stage.QUEUEING for booking in ahead)
        return all(booking.stage is Stage.DOCKED for booking in ahead)

    def _charge(self, table: Timetable) -> None:
        now, rota, level = table.now, self.rota, table.level
        if self.gauge.is_charging(now) or not self.gauge.is_fresh(now):
            self._last_current = now
        elif now > max(self._last_current, self._since) + _WAIT_FOR_CURRENT * rota.changeover:
            if level < _ENOUGH + _TO_SPARE or self._last_current < self._since:
                self._shun(table, "it gives no charge")
            else:  # Some chargers stop short of what the battery calls full.
                self._enter(now, "undocking")
            return
        dock = rota.booking.dock
        next_up = [
            b for b in rota.others(now).values() if b.dock == dock and b.stage < Stage.DOCKED
        ]
        if dock not in table.drives or (self.gauge.is_fresh(now) and self._is_done(table, next_up)):
            self._enter(now, "undocking")
            return
        full_at = table.turn_at(dock, now).end
        enough_at = now + max(_ENOUGH - level, 0) / table.gain
        wanted_at = min((booking.start for booking in next_up), default=full_at) - rota.changeover
        end = max(min(full_at, max(wanted_at, enough_at)), now + rota.changeover)
        if (
            rota.booking.stage is not Stage.DOCKED
            or abs(end - rota.booking.end) > rota.changeover / 2
        ):
            rota.book(Stage.DOCKED, table, Turn(dock, self._since, end))

    def _is_done(self, table: Timetable, next_up: list[Booking]) -> bool:
        waiting = [booking for booking in next_up if booking.stage is Stage.QUEUEING]
        emptiest = min((booking.percent / 100 for booking in waiting), default=1.0)
        if emptiest < table.reserve * _RUNNING_OUT:
            to_spare = _TO_SPARE if emptiest > table.reserve / 2 else _TO_SPARE / 2
            return table.level >= table.reserve + to_spare
        if any(booking.start <= table.now for booking in waiting):
            worth_the_trip = self._docked_with + _TO_SPARE
            return table.level >= min(max(_ENOUGH, worth_the_trip), FULL)
        return table.level >= FULL

    def _announce(self, stage: Stage, table: Timetable) -> None:
        """A booking that has run out is not heeded, and an old level is no guide to the queue."""
        booking, now = self.rota.booking, table.now
        emptier = booking.percent - 100 * table.level >= _PERCENT_STEP
        if emptier or booking.end < now + self.rota.changeover:
            turn = table.turn_at(booking.dock, now)
            self.rota.book(stage, table, turn._replace(end=turn.end + 2 * self.rota.changeover))
        else:
            self.rota.write(stage)

    def _shun(self, table: Timetable, reason: str) -> None:
        self._memory.notice("dock", name=self.dock.name, reason=reason)
        self.rota.warn(table.now, _CHARGES_TO_SHUN_A_DOCK / table.gain)
        self._let_down_by.add(self.rota.booking.dock)
        table = self._without_let_downs(self.rota.timetable(table.now, table.level))
        if table.drives:
            others = self.rota.others(table.now).values()
            self._move(table, table.soonest([b for b in others if b.stage > Stage.BOOKED]))
        else:
            self._enter(table.now, "undocking")

    def _without_let_downs(self, table: Timetable) -> Timetable:
        """Once every dock has let it down, it begins again."""
        if table.drives.keys() <= self._let_down_by or self.state == "working":
            self._let_down_by.clear()
        drives = {k: drive for k, drive in table.drives.items() if k not in self._let_down_by}
        return replace(table, drives=drives) if self._let_down_by else table

    def _move(self, table: Timetable, turn: Turn) -> None:
        self._failures, self._barred_since, self._moved_at = 0, None, table.now
        self.rota.book(Stage.LEAVING, table, turn)
        if self.state != "handing over":
            self._enter(table.now, "driving")

    def _enter(self, now: float, state: State) -> None:
        self.state, self._since = state, now
        self._docked_with = self.gauge.level(now) or 0.0
        away = state not in ("working", "undocking")
        if away != ("to charge" in self._memory.absences):
            self._memory.set_absent(now, "to charge", away)
        if not away:
            self.rota.write(Stage.NONE)

    def _notice(self, level: float) -> None:
        dock = None if self.state == "working" else self.dock.name
        news = self.state, dock, round(100 * level / _PERCENT_STEP)
        if news != self._noticed:
            self._noticed = news
            self._memory.notice("shift", state=self.state, dock=dock, level=round(level, 3))

    @property
    def _territory_size(self) -> int:
        return self._memory.territory(self._robot.id).size

    @property
    def _has_floor_to_give(self) -> bool:
        return bool(self._territory_size and self._memory.neighbours.heard)
