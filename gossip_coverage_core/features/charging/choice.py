"""Which docks are worth going to, given those that have failed the robot."""

from dataclasses import replace
from enum import Enum

from ...agent.memory import Memory
from .reservations import Phase
from .rows import way_is_taken, without_blocked_docks
from .scheduler import Scheduler
from .slots import SlotSearch

_CHARGES_TO_AVOID_A_DOCK = 0.75


class DockFault(Enum):
    """Why a robot gives up on a dock."""

    DEAD = "it gives no charge"
    NO_ENTRY = "it could not be entered"
    TAKEN = "it is taken by a robot that does not answer"
    NO_WAY = "the drives to it keep failing"


class DockChoice:
    def __init__(self, memory: Memory, scheduler: Scheduler) -> None:
        self._memory = memory
        self._scheduler = scheduler
        self._left_out: set[int] = set()
        self.dead_until: dict[int, float] = {}
        self.faults: dict[int, DockFault] = {}
        """Of the docks that have failed it since it set out. It can warn others of only one."""

    def dead(self, now: float) -> list[int]:
        """The docks that have lately given it no charge."""
        return [dock for dock, until in self.dead_until.items() if now < until]

    def give_up(self, search: SlotSearch, fault: DockFault) -> None:
        """On the dock that it has reserved. Failures on the way are no reason to warn others."""
        scheduler, seconds = self._scheduler, _CHARGES_TO_AVOID_A_DOCK / search.gain
        dock = scheduler.reservation.dock
        self._left_out.add(dock)
        self.faults[dock] = fault
        if fault is DockFault.DEAD:
            self.dead_until[dock] = search.now + seconds
        if fault is not DockFault.NO_WAY:
            self._memory.notice("dock", name=scheduler.docks[dock].name, reason=fault.value)
            scheduler.warn(search.now, seconds, gave_no_charge=fault is DockFault.DEAD)

    def has_charged(self, dock: int) -> None:
        self.dead_until.pop(dock, None)

    def start_afresh(self) -> None:
        self._left_out.clear()
        self.faults.clear()

    def search(self, now: float, level: float) -> SlotSearch:
        scheduler = self._scheduler
        search = self._without_failed_docks(scheduler.slot_search(now, level))
        others = scheduler.others(now).values()
        return without_blocked_docks(self._memory, scheduler.docks, search, others)

    def way_is_taken(self, now: float) -> bool:
        """To the dock that it has reserved."""
        scheduler = self._scheduler
        others = scheduler.others(now).values()
        return way_is_taken(self._memory, scheduler.docks, scheduler.reservation.dock, others)

    def _without_failed_docks(self, search: SlotSearch) -> SlotSearch:
        """Once every dock has failed it, or is known to be dead, it tries them again.

        It still leaves out those that have lately given any robot no charge, if there is any other.
        A dock that was only taken or hard to enter is the better hope.
        """
        if self._left_out:
            dead = {*self.dead(search.now), *self._dead_to_others(search.now)}
            if search.drives.keys() <= self._left_out | dead:
                self._left_out = dead if search.drives.keys() - dead else set()
        drives = {k: drive for k, drive in search.drives.items() if k not in self._left_out}
        return replace(search, drives=drives) if self._left_out else search

    def _dead_to_others(self, now: float) -> set[int]:
        """But for the one that it is in, which it can judge for itself."""
        own, others = self._scheduler.reservation, self._scheduler.others(now).values()
        dead = {other.dock for other in others if other.warns_of_no_charge}
        return dead - {own.dock} if own.phase is Phase.DOCKED else dead
