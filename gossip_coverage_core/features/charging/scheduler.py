"""One robot's booking, kept in step with its battery and with the bookings of the others."""

import math

from ...agent.memory import Memory
from ...agent.ownership.neighbours import crossing_time
from ...graphs import paths
from ...scenario import Robot, Scenario
from .estimate import Gauge
from .reservations import Booking, Bookings, Key, Stage
from .slots import Timetable, Turn

_DETOUR = 1.3  # times the shortest way, for turns and traffic
_LEAST_RESERVE, _MOST_RESERVE = 0.08, 0.6
_QUEUE = 0.2  # of a whole charge, which is the longest that an empty robot is kept waiting
_SECONDS_TO_DOCK = 30.0
_CHANGEOVERS_AT_A_BAD_DOCK = 4.0
_HANDOVER_ON_A_NETWORK = 15.0  # s
_UNBOOKED = Booking(0, Stage.NONE, 0, 100, 0.0, 0.0)


class Rota:
    def __init__(
        self, scenario: Scenario, robot: Robot, memory: Memory, bookings: Bookings, gauge: Gauge
    ) -> None:
        assert robot.battery
        self._scenario = scenario
        self._robot = robot
        self._terrain = memory.terrain
        self._bookings = bookings
        self._gauge = gauge
        self._key = Key(robot.id)
        self._clock = memory.clock
        self._runtime = robot.battery.runtime
        self._crossing = crossing_time(scenario)
        # A battery that lasts minutes, as in a test, cannot spare the usual allowances.
        most = self._runtime / 12
        self.changeover = min(_SECONDS_TO_DOCK, most / 4)
        self.handover = min(_HANDOVER_ON_A_NETWORK if scenario.network else self._crossing, most)
        self.booking = _UNBOOKED
        self._started = memory.clock.now
        if not scenario.network:
            memory.neighbours.expected_by = self._expected_by

    def others(self, now: float) -> dict[Key, Booking]:
        """The bookings that are not over, and the robot's own warning."""
        docks = len(self._scenario.docks)
        return {
            key: booking
            for key, booking in self._bookings.all.items()
            if key != self._key and booking.stage and booking.dock < docks and booking.end > now
        }

    def away(self, now: float) -> int:
        """How many others have set out, and may not have floor again yet.

        One whose turn comes before its own counts, as news of its going may be slow.
        """
        back_by = now - (self.handover if self._scenario.network else self._crossing)
        own = self.booking.start, self._key
        return sum(
            b.stage > Stage.BOOKED or (b.start, key) < own
            for key, b in self._bookings.all.items()
            if key != self._key and Stage.NONE < b.stage < Stage.BROKEN and b.end > back_by
        )

    def before_it(self, now: float) -> list[Booking]:
        """Those to which its own booking gives way."""
        own = _precedence(self._key, self.booking)
        return [b for key, b in self.others(now).items() if _precedence(key, b) < own]

    def timetable(self, now: float, level: float) -> Timetable:
        gauge, docks = self._gauge, self._scenario.docks
        bad_dock = _CHANGEOVERS_AT_A_BAD_DOCK * self.changeover + self._crossing
        spare = _QUEUE / gauge.gain + bad_dock + self.handover
        return Timetable(
            now,
            level,
            gauge.drain,
            gauge.gain,
            reserve=min(_LEAST_RESERVE + spare * gauge.drain, _MOST_RESERVE),
            drives=self._drives(),
            own={index for index, dock in enumerate(docks) if dock.robot},
            changeover=self.changeover,
            absence=(self.handover + self._crossing) / 2,
            most_away=len(docks) + 1,
        )

    def review(self, table: Timetable) -> None:
        """For a robot at work. It books again only where its turn no longer holds."""
        if not table.drives:
            self.write(Stage.NONE)
        elif self.booking.stage is not Stage.BOOKED or not self._holds(table):
            self.book(Stage.BOOKED, table, table.best(list(self.others(table.now).values())))

    def book(self, stage: Stage, table: Timetable, turn: Turn) -> None:
        percent = round(100 * table.level_at(turn.start))
        self._publish(Booking(0, stage, turn.dock, percent, turn.start, turn.end))

    def write(self, stage: Stage) -> None:
        """With no turn, `end` says by when there will be further word of the robot."""
        booking, now = self.booking._replace(stage=stage), self._clock.now
        if not stage and (self.booking.stage or booking.end < now + self._runtime / 2):
            booking = booking._replace(start=now, end=now + self._runtime)
        self._publish(booking)

    def warn(self, now: float, seconds: float) -> None:
        warning = Booking(0, Stage.BROKEN, self.booking.dock, 0, now, now + seconds)
        self._bookings.write(Key(self._robot.id, is_warning=True), warning)

    def _expected_by(self, robot: int) -> float:
        """Robots come and go so often that none may be a dead one's neighbour for a whole timeout.

        But a live one books a turn when it starts, and again when that is over.
        """
        if booking := self._bookings.all.get(Key(robot)):
            return booking.end
        listed = self._scenario.robots
        return math.inf if robot < len(listed) and not listed[robot].battery else self._started

    def _publish(self, booking: Booking) -> None:
        """Also overwrites what the fleet remembers from before a restart."""
        self.booking, known = booking, self._bookings.all.get(self._key, _UNBOOKED)
        moved = (
            abs(booking.start - known.start) + abs(booking.end - known.end) > self.changeover / 2
        )
        if moved or booking[1:4] != known[1:4]:
            self._bookings.write(self._key, booking)

    def _holds(self, table: Timetable) -> bool:
        booking, slack = self.booking, self.changeover
        turn, before = Turn(booking.dock, booking.start, booking.end), self.before_it(table.now)
        self._publish(booking)
        return (
            booking.dock in table.drives
            and booking.start <= table.deadline + max(slack, 0.02 / table.drain)
            and table.is_free(turn, before, slack)
            and table.away_with(turn, before, slack) <= table.most_away
        )

    def _drives(self) -> dict[int, float]:
        terrain, robot = self._terrain, self._robot
        assert terrain.anchor is not None
        drives = {}
        for index, dock in enumerate(self._scenario.docks):
            allowed = robot.reach is None or dock.vertex in robot.reach
            if dock.robot in (None, robot.name) and allowed and terrain.can_reach(dock.vertex):
                metres = float(paths.distances_to(terrain.graph, dock.vertex)[terrain.anchor])
                drives[index] = _DETOUR * metres / robot.speed + self.changeover / 2
        return {index: drive for index, drive in drives.items() if math.isfinite(drive)}


def _precedence(key: Key, booking: Booking) -> tuple[int, int, int]:
    on_the_way = booking.stage in (Stage.LEAVING, Stage.DESERTED)
    return -(Stage.LEAVING if on_the_way else booking.stage), booking.percent, key.robot
