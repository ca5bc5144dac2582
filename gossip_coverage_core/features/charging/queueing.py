"""Beside a dock: whether to wait, to try the dock, or to go to another."""

import math
from enum import Enum, auto

from .choice import DockChoice
from .reservations import Phase, Reservation
from .scheduler import Scheduler
from .slots import RUNNING_OUT, Slot, SlotSearch

# In changeovers, each of which is about the time that it takes to dock.
_WAIT_FOR_THOSE_AHEAD = 2.0
_WAIT_FOR_A_STRANGER = 4.0
_WORTH_MOVING = 4.0


class QueueStep(Enum):
    WAIT = auto()
    TRY_THE_DOCK = auto()
    GIVE_UP = auto()


class DockQueue:
    def __init__(self, scheduler: Scheduler, choice: DockChoice) -> None:
        self._scheduler = scheduler
        self._choice = choice
        self._barred_since: float | None = None
        """When it first found its dock taken, with no news of a robot in it."""
        self._moved_at = self._refused_at = -math.inf
        self.is_running_out = False

    @property
    def must_reach_occupant(self) -> bool:
        """Its dock is taken by a robot that it has not heard from, or that should make room."""
        return self._barred_since is not None or self.is_running_out

    def others(self, now: float) -> list[int]:
        """Those that it knows to be in its dock or waiting for it, the one in it first."""
        dock = self._scheduler.reservation.dock
        there = [
            (-reservation.phase, reservation.percent, key.robot)
            for key, reservation in self._scheduler.others(now).items()
            if reservation.dock == dock and reservation.phase in (Phase.QUEUEING, Phase.DOCKED)
        ]
        return [robot for *_, robot in sorted(there)]

    def found_taken(self, now: float) -> None:
        self._barred_since = now if self._barred_since is None else self._barred_since
        self._refused_at = now

    def forget_occupant(self) -> None:
        self._barred_since = None

    def changed_docks(self, now: float) -> None:
        self._barred_since, self._moved_at = None, now

    def next_step(self, search: SlotSearch, since: float, *, rests: bool) -> QueueStep | Slot:
        """For a robot that has stood in the queue `since` then. A slot is at a better dock."""
        now, scheduler = search.now, self._scheduler
        self.is_running_out = search.level < search.reserve * RUNNING_OUT
        before = scheduler.before_it(now)
        ahead = [other for other in before if other.dock == scheduler.reservation.dock]
        if any(reservation.phase is Phase.DOCKED for reservation in ahead):
            self.forget_occupant()
        barred_for = 0.0 if self._barred_since is None else now - self._barred_since
        if barred_for > _WAIT_FOR_A_STRANGER * scheduler.changeover / (1 + self.is_running_out):
            # Whoever it was may have gone since the last try.
            return QueueStep.GIVE_UP if self._is_shut_out(now) else QueueStep.TRY_THE_DOCK
        if self._is_worth_moving(search, slot := search.soonest(before), ahead):
            return slot
        if self._is_shut_out(now) or not self._is_its_turn(search, ahead, since, rests=rests):
            return QueueStep.WAIT
        return QueueStep.TRY_THE_DOCK

    def _is_shut_out(self, now: float) -> bool:
        was_just_refused = now < self._refused_at + self._scheduler.changeover / 2
        return was_just_refused or self._choice.way_is_taken(now)

    def _is_worth_moving(self, search: SlotSearch, slot: Slot, ahead: list[Reservation]) -> bool:
        now, scheduler = search.now, self._scheduler
        free_at = max((reservation.end for reservation in ahead), default=now)
        # Of its own accord, it takes no dock that another robot has reserved.
        unreserved = search.is_free(slot, list(scheduler.others(now).values()))
        running_out = search.level_at(free_at) < search.reserve / 2
        sooner = slot.start + _WORTH_MOVING * scheduler.changeover < free_at
        # Each of two queues can look the shorter from the other.
        has_waited = now >= self._moved_at + scheduler.changeover
        broken = any(reservation.phase is Phase.BROKEN for reservation in ahead)
        is_better = broken or (sooner and (unreserved or running_out))
        return slot.dock != scheduler.reservation.dock and has_waited and is_better

    def _is_its_turn(
        self, search: SlotSearch, ahead: list[Reservation], since: float, *, rests: bool
    ) -> bool:
        """News that another robot is in the dock may be old, and is no bar."""
        # A robot that is ahead, and leaves the dock empty for so long, is not really there.
        is_empty = not any(reservation.phase >= Phase.DOCKED for reservation in ahead)
        if is_empty and search.now >= since + _WAIT_FOR_THOSE_AHEAD * self._scheduler.changeover:
            return True
        if search.level < search.reserve / 2:
            return not any(reservation.phase is Phase.QUEUEING for reservation in ahead)
        if rests and search.level > search.reserve:  # It has the time to trust that news.
            return not ahead
        return all(reservation.phase is Phase.DOCKED for reservation in ahead)
