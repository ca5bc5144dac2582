"""One robot's booking, kept in step with its battery and with the bookings of the others."""

import math

from ...agent.memory import Memory
from ...agent.ownership.neighbours import crossing_time
from ...graphs import paths
from ...scenario import Robot, Scenario
from .estimate import ChargeEstimate
from .reservations import Phase, Reservation, ReservationKey, Reservations
from .slots import Slot, SlotSearch

_DETOUR = 1.3  # times the shortest way, for turns and traffic
_LEAST_RESERVE, _MOST_RESERVE = 0.08, 0.6
_QUEUE = 0.2  # of a whole charge, which is the longest that an empty robot is kept waiting
_SECONDS_TO_DOCK = 30.0
_CHANGEOVERS_AT_A_BAD_DOCK = 4.0
_HANDOVER_ON_A_NETWORK = 15.0  # s
_UNRESERVED = Reservation(0, Phase.NONE, 0, 100, 0.0, 0.0)


class Scheduler:
    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        memory: Memory,
        reservations: Reservations,
        estimate: ChargeEstimate,
    ) -> None:
        assert robot.battery
        self._scenario = scenario
        self._robot = robot
        self._floor = memory.floor
        self._reservations = reservations
        self._estimate = estimate
        self._key = ReservationKey(robot.id)
        self._clock = memory.clock
        self._runtime = robot.battery.runtime
        self._crossing = crossing_time(scenario)
        # A battery that lasts minutes, as in a test, cannot spare the usual allowances.
        most = self._runtime / 12
        self.changeover = min(_SECONDS_TO_DOCK, most / 4)
        self.handover = min(_HANDOVER_ON_A_NETWORK if scenario.network else self._crossing, most)
        self.reservation = _UNRESERVED
        self._started = memory.clock.now
        if not scenario.network:
            memory.neighbours.expected_by = self._expected_by

    def others(self, now: float) -> dict[ReservationKey, Reservation]:
        """The bookings that are not over, and the robot's own warning."""
        docks = len(self._scenario.docks)
        return {
            key: reservation
            for key, reservation in self._reservations.all.items()
            if key != self._key
            and reservation.phase
            and reservation.dock < docks
            and reservation.end > now
        }

    def away(self, now: float) -> int:
        """How many others have set out, and may not have floor again yet.

        One whose turn comes before its own counts, as news of its going may be slow.
        """
        back_by = now - (self.handover if self._scenario.network else self._crossing)
        own = self.reservation.start, self._key
        return sum(
            b.phase > Phase.RESERVED or (b.start, key) < own
            for key, b in self._reservations.all.items()
            if key != self._key and Phase.NONE < b.phase < Phase.BROKEN and b.end > back_by
        )

    def before_it(self, now: float) -> list[Reservation]:
        """Those to which its own booking gives way."""
        own = _precedence(self._key, self.reservation)
        return [b for key, b in self.others(now).items() if _precedence(key, b) < own]

    def slot_search(self, now: float, level: float) -> SlotSearch:
        estimate, docks = self._estimate, self._scenario.docks
        bad_dock = _CHANGEOVERS_AT_A_BAD_DOCK * self.changeover + self._crossing
        spare = _QUEUE / estimate.gain + bad_dock + self.handover
        return SlotSearch(
            now,
            level,
            estimate.drain,
            estimate.gain,
            reserve=min(_LEAST_RESERVE + spare * estimate.drain, _MOST_RESERVE),
            drives=self._drives(),
            own={index for index, dock in enumerate(docks) if dock.robot},
            changeover=self.changeover,
            absence=(self.handover + self._crossing) / 2,
            most_away=len(docks) + 1,
        )

    def review(self, search: SlotSearch) -> None:
        """For a robot at work. It books again only where its turn no longer holds."""
        if not search.drives:
            self.write(Phase.NONE)
        elif self.reservation.phase is not Phase.RESERVED or not self._holds(search):
            self.reserve_slot(
                Phase.RESERVED, search, search.best(list(self.others(search.now).values()))
            )

    def reserve_slot(self, phase: Phase, search: SlotSearch, slot: Slot) -> None:
        percent = round(100 * search.level_at(slot.start))
        self._publish(Reservation(0, phase, slot.dock, percent, slot.start, slot.end))

    def write(self, phase: Phase) -> None:
        """With no turn, `end` says by when there will be further word of the robot."""
        reservation, now = self.reservation._replace(phase=phase), self._clock.now
        if not phase and (self.reservation.phase or reservation.end < now + self._runtime / 2):
            reservation = reservation._replace(start=now, end=now + self._runtime)
        self._publish(reservation)

    def warn(self, now: float, seconds: float) -> None:
        warning = Reservation(0, Phase.BROKEN, self.reservation.dock, 0, now, now + seconds)
        self._reservations.write(ReservationKey(self._robot.id, is_warning=True), warning)

    def _expected_by(self, robot: int) -> float:
        """Robots come and go so often that none may be a dead one's neighbour for a whole timeout.

        But a live one books a turn when it starts, and again when that is over.
        """
        if reservation := self._reservations.all.get(ReservationKey(robot)):
            return reservation.end
        listed = self._scenario.robots
        return math.inf if robot < len(listed) and not listed[robot].battery else self._started

    def _publish(self, reservation: Reservation) -> None:
        """Also overwrites what the fleet remembers from before a restart."""
        self.reservation, known = reservation, self._reservations.all.get(self._key, _UNRESERVED)
        moved = (
            abs(reservation.start - known.start) + abs(reservation.end - known.end)
            > self.changeover / 2
        )
        if moved or reservation[1:4] != known[1:4]:
            self._reservations.write(self._key, reservation)

    def _holds(self, search: SlotSearch) -> bool:
        reservation, slack = self.reservation, self.changeover
        slot, before = (
            Slot(reservation.dock, reservation.start, reservation.end),
            self.before_it(search.now),
        )
        self._publish(reservation)
        return (
            reservation.dock in search.drives
            and reservation.start <= search.deadline + max(slack, 0.02 / search.drain)
            and search.is_free(slot, before, slack)
            and search.away_with(slot, before, slack) <= search.most_away
        )

    def _drives(self) -> dict[int, float]:
        floor, robot = self._floor, self._robot
        assert floor.anchor is not None
        drives = {}
        for index, dock in enumerate(self._scenario.docks):
            allowed = robot.reach is None or dock.vertex in robot.reach
            if dock.robot in (None, robot.name) and allowed and floor.can_reach(dock.vertex):
                metres = float(paths.distances_to(floor.graph, dock.vertex)[floor.anchor])
                drives[index] = _DETOUR * metres / robot.speed + self.changeover / 2
        return {index: drive for index, drive in drives.items() if math.isfinite(drive)}


def _precedence(key: ReservationKey, reservation: Reservation) -> tuple[int, int, int]:
    on_the_way = reservation.phase in (Phase.LEAVING, Phase.ABANDONED)
    return -(Phase.LEAVING if on_the_way else reservation.phase), reservation.percent, key.robot
