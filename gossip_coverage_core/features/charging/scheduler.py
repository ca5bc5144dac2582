"""One robot's reservation, kept in step with its battery and with those of the others."""

import math
from collections.abc import Container

from ...agent.contact import Contact
from ...agent.hooks import Departure
from ...agent.memory import Memory
from .estimate import ChargeEstimate
from .reservations import Phase, Reservation, ReservationKey, Reservations, dock_key
from .slots import Slot, SlotSearch

_MARGIN = 1.3  # times the time at full speed, for turns and traffic
_LEAST_RESERVE, _MOST_RESERVE = 0.08, 0.6
_QUEUE = 0.2  # of a whole charge, which is the longest that an empty robot is kept waiting
_SECONDS_TO_DOCK = 30.0
_LONG_DRIVE = 100.0  # m
_CHANGEOVERS_AT_A_BAD_DOCK = 4.0
_UNRESERVED = Reservation(0, Phase.NONE, 0, 100, 0.0, 0.0)


class Scheduler:
    """`changeover` and `handover` are the seconds allowed to dock, and to give floor away."""

    def __init__(
        self, memory: Memory, contact: Contact, reservations: Reservations, estimate: ChargeEstimate
    ) -> None:
        robot = self._robot = memory.robot
        assert robot.battery
        self._travel = memory.travel
        self._floor = memory.floor
        self._reservations = reservations
        self.estimate = estimate
        self._key = ReservationKey(robot.id)
        self.removed = {each.id for each in memory.scenario.removed}
        self._clock = memory.clock
        self._runtime = robot.battery.runtime
        self._crossing = memory.travel.crossing
        # A battery that lasts minutes, as in a test, cannot spare the usual allowances.
        most = self._runtime / 12
        self.changeover = min(_SECONDS_TO_DOCK, most / 4)
        self.handover = min(contact.news_time, most)
        self._time_to_rejoin = self._crossing if contact.needs_driving else self.handover
        self.reservation = _UNRESERVED
        self.docks = {dock_key(dock): dock for dock in memory.scenario.docks}
        self._most_away = len(self.docks) + 1
        if memory.scenario.working_hours:  # All start the day full, and would run down together.
            self._most_away = min(self._most_away, max(len(memory.scenario.robots) - 1, 1))
        self.allowed = {
            key: dock
            for key, dock in self.docks.items()
            if dock.robot in (None, robot.name)
            and (robot.reach is None or dock.vertex in robot.reach)
        }
        """The docks that this robot may use."""

    def records_of_others(self) -> dict[ReservationKey, Reservation]:
        """Even those that are over, or that count for nothing."""
        return {key: each for key, each in self._reservations.records.items() if key != self._key}

    def others(self, now: float) -> dict[ReservationKey, Reservation]:
        """The others' reservations that are not over, and every robot's warnings."""
        return {
            key: reservation
            for key, reservation in self._reservations.records.items()
            if reservation.phase and reservation.end > now and self._counts(key, reservation)
        }

    def away(self, now: float) -> int:
        """How many others have set out, and may not have floor again yet.

        A robot whose slot comes before this one's counts too, as news of its going may be slow.
        """
        back_by = now - self._time_to_rejoin
        own = self.reservation.start, self._key
        return sum(
            other.phase > Phase.RESERVED or (other.start, key) < own
            for key, other in self._reservations.records.items()
            if Phase.NONE < other.phase < Phase.BROKEN
            and other.end > back_by
            and self._counts(key, other)
        )

    def before_it(self, now: float) -> list[Reservation]:
        """The reservations to which its own gives way."""
        own, others = self._rank(self._key, self.reservation), self.others(now)
        return [other for key, other in others.items() if self._rank(key, other) < own]

    def slot_search(self, now: float, level: float) -> SlotSearch:
        estimate, docks = self.estimate, self.docks
        bad_dock = _CHANGEOVERS_AT_A_BAD_DOCK * self.changeover + self._crossing
        bad_dock += estimate.time_to_show_charge
        spare = _QUEUE / estimate.gain + bad_dock + self.handover
        return SlotSearch(
            now,
            level,
            estimate.drain,
            estimate.gain,
            reserve=min(_LEAST_RESERVE + spare * estimate.drain, _MOST_RESERVE),
            drives=self._drives(),
            own={key for key, dock in docks.items() if dock.robot},
            changeover=self.changeover,
            absence=(self.handover + self._crossing) / 2,
            most_away=self._most_away,
        )

    def review(self, search: SlotSearch) -> None:
        """For a robot at work. It reserves anew only where its slot no longer holds."""
        if not search.drives:
            self.write(Phase.NONE)
        elif self.reservation.phase is not Phase.RESERVED or not self._holds(search):
            others = list(self.others(search.now).values())
            self.reserve_slot(Phase.RESERVED, search, search.best(others))

    def departure(self, search: SlotSearch) -> Departure:
        """For its slot. One that has none, or works on past it, goes by its charge alone."""
        travel, reservation = self._travel, self.reservation
        if not search.drives:
            return Departure(self._robot.start, search.deadline, 0.0)
        dock, time = min(search.drives, key=search.drives.__getitem__), search.deadline
        if reservation.phase is Phase.RESERVED and reservation.dock in search.drives:
            dock = reservation.dock
            if search.now + search.drives[dock] + self.handover < reservation.start:
                time = min(time, reservation.start)
        to_start = travel.planned(0.0, _MARGIN)
        pace = (travel.planned(_LONG_DRIVE, _MARGIN) - to_start) / _LONG_DRIVE
        time -= self.handover + self.changeover / 2 + to_start
        return Departure(self.docks[dock].vertex, time, pace)

    def reserve_slot(self, phase: Phase, search: SlotSearch, slot: Slot) -> None:
        percent = round(100 * min(search.level_at(slot.start), 1.0))  # The start may be long past.
        self._publish(Reservation(0, phase, slot.dock, percent, slot.start, slot.end))

    def write(self, phase: Phase) -> None:
        """Changes the phase. With `NONE`, `end` says by when the robot will be heard of again."""
        reservation, now = self.reservation._replace(phase=phase), self._clock.now
        if not phase and (self.reservation.phase or reservation.end < now + self._runtime / 2):
            reservation = reservation._replace(start=now, end=now + self._runtime)
        self._publish(reservation)

    def warn(self, now: float, seconds: float, *, gave_no_charge: bool) -> None:
        """It has one warning at a time, and that of a dead dock is worth more than any other."""
        key = ReservationKey(self._robot.id, is_warning=True)
        last = self._reservations.records.get(key)
        if gave_no_charge or not (last and last.warns_of_no_charge and now < last.end):
            dock, percent = self.reservation.dock, 0 if gave_no_charge else 100
            warning = Reservation(0, Phase.BROKEN, dock, percent, now, now + seconds)
            self._reservations.write(key, warning)

    def withdraw_warning(self, unless_of: Container[int]) -> None:
        key = ReservationKey(self._robot.id, is_warning=True)
        if (last := self._reservations.records.get(key)) and last.dock not in unless_of:
            self._reservations.give_up(key)

    def _counts(self, key: ReservationKey, reservation: Reservation) -> bool:
        """Robots of the fleet pay no heed to one that has been removed, which gives way to them."""
        if key.robot in self.removed and self._robot.id not in self.removed:
            return False
        has_lapsed = reservation.phase is Phase.RESERVED and reservation.dock not in self.docks
        return key != self._key and not has_lapsed

    def _rank(self, key: ReservationKey, reservation: Reservation) -> tuple[int, ...]:
        on_the_way = reservation.phase in (Phase.LEAVING, Phase.ABANDONED)
        phase = Phase.LEAVING if on_the_way else reservation.phase
        is_last = key.robot in self.removed and phase < Phase.DOCKED
        return is_last, -phase, reservation.percent, key.robot

    def _publish(self, reservation: Reservation) -> None:
        """Shares the reservation if it differs from what the fleet knows, as after a restart."""
        self.reservation, known = (
            reservation,
            self._reservations.records.get(self._key, _UNRESERVED),
        )
        moved_by = abs(reservation.start - known.start) + abs(reservation.end - known.end)
        if moved_by > self.changeover / 2 or reservation[1:4] != known[1:4]:
            self._reservations.write(self._key, reservation)

    def _holds(self, search: SlotSearch) -> bool:
        reservation, slack = self.reservation, self.changeover
        slot = Slot(reservation.dock, reservation.start, reservation.end)
        before = self.before_it(search.now)
        self._publish(reservation)
        return (
            reservation.dock in search.drives
            and reservation.start <= search.deadline + max(slack, 0.02 / search.drain)
            and search.is_free(slot, before, slack)
            and search.away_with(slot, before, slack) <= search.most_away
        )

    def _drives(self) -> dict[int, float]:
        """Seconds to each dock that the robot may use and can reach."""
        floor = self._floor
        assert floor.anchor is not None
        drives = {}
        for key, dock in self.allowed.items():
            if floor.can_reach(dock.vertex):
                metres = self._travel.metres(floor.anchor, dock.vertex)
                drives[key] = self._travel.planned(metres, _MARGIN) + self.changeover / 2
        return {key: drive for key, drive in drives.items() if math.isfinite(drive)}
