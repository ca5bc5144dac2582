"""The tasks that wait in the console: the highest priority first, and then the oldest.

They are kept by vertex, so neither a trade of floor nor the choice of a robot's next task takes
longer as more of them wait.
"""

import heapq
from collections.abc import Mapping

import numpy as np

from gossip_coverage_core.support.arrays import Vertices

from ...ros.places import Places
from .kept import KeptTask

_SERIAL_BITS = 48
_NONE = np.iinfo(np.int64).max
_PLACED_AT_ONCE = 500
"""After a start or a new map, all have to be placed anew."""


class Backlog:
    """A task is a rank in one of its heaps. That of one which no longer waits is dropped late."""

    def __init__(self, open_tasks: Mapping[int, KeptTask]) -> None:
        self._open = open_tasks
        self._places: Places | None = None
        self._unplaced: list[int] = []
        self._later: list[tuple[float, int]] = []
        self._at: dict[int, list[int]] = {}
        self._firsts = np.empty(0, np.int64)
        """By vertex."""
        self._size = 0

    def __bool__(self) -> bool:
        """Whether any task may be ready."""
        return bool(self._at)

    def add(self, task: KeptTask) -> None:
        heapq.heappush(self._unplaced, _rank(task))
        self._size += 1

    def update(self, places: Places, date: float) -> None:
        if places is not self._places or self._size > 2 * len(self._open) + _PLACED_AT_ONCE:
            self._start_anew(places)
        for _ in range(_PLACED_AT_ONCE):
            if self._later and self._later[0][0] <= date:
                heapq.heappush(self._unplaced, heapq.heappop(self._later)[1])
        for _ in range(min(len(self._unplaced), _PLACED_AT_ONCE)):
            rank = heapq.heappop(self._unplaced)
            if (task := self._waiting(rank)) is None:
                self._size -= 1
            elif task.start and task.start > date:
                heapq.heappush(self._later, (task.start, rank))
            else:
                vertex = places.locate(task.x, task.y)
                heapq.heappush(ranks := self._at.setdefault(vertex, []), rank)
                self._firsts[vertex] = ranks[0]

    def first_on(self, floor: Vertices) -> KeptTask | None:
        while floor.size:
            vertex = int(floor[self._firsts[floor].argmin()])
            if (ranks := self._at.get(vertex)) is None:
                break
            if task := self._waiting(ranks[0]):
                return task
            heapq.heappop(ranks)
            self._size -= 1
            self._firsts[vertex] = ranks[0] if ranks else _NONE
            if not ranks:
                del self._at[vertex]
        return None

    def _waiting(self, rank: int) -> KeptTask | None:
        task = self._open.get(rank & (1 << _SERIAL_BITS) - 1)
        return task if task and not task.is_sent and _rank(task) == rank else None

    def _start_anew(self, places: Places) -> None:
        self._places, self._later, self._at = places, [], {}
        self._unplaced = sorted(_rank(task) for task in self._open.values() if not task.is_sent)
        self._firsts, self._size = np.full(len(places.xy), _NONE), len(self._unplaced)


def _rank(task: KeptTask) -> int:
    return -task.priority << _SERIAL_BITS | task.serial
