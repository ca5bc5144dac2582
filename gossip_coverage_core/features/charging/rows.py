"""Docks in a row: where the only way to one dock leads over another.

A robot sees whether its own dock is taken, but knows of the docks on the way only by their
reservations, which may be stale. So it uses a dock behind another only as a last resort.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...agent.memory import Memory
from ...scenario import Dock
from .reservations import Phase, Reservation
from .slots import SlotSearch


def without_blocked_docks(
    memory: Memory, docks: Mapping[int, Dock], search: SlotSearch, others: Iterable[Reservation]
) -> SlotSearch:
    """Unless that leaves only docks of which the fleet has been warned. Its own dock stays."""
    here = memory.floor.here
    drives = {
        dock: seconds
        for dock, seconds in search.drives.items()
        if docks[dock].vertex == here or not _docks_before(memory, docks, dock)
    }
    if len(drives) == len(search.drives):
        return search
    broken = {other.dock for other in others if other.phase is Phase.BROKEN}
    return replace(search, drives=drives) if drives.keys() - broken else search


def way_is_taken(
    memory: Memory, docks: Mapping[int, Dock], dock: int, others: Iterable[Reservation]
) -> bool:
    """Whether a robot is known to be charging between this dock and the open floor."""
    before = _docks_before(memory, docks, dock)
    return any(other.dock in before and other.phase is Phase.DOCKED for other in others)


def _docks_before(memory: Memory, docks: Mapping[int, Dock], dock: int) -> list[int]:
    anchor = memory.floor.anchor
    assert anchor is not None
    crossed = memory.bypass.in_the_way(anchor, docks[dock].vertex).tolist()
    return [key for key, each in docks.items() if each.vertex in crossed] if crossed else []
