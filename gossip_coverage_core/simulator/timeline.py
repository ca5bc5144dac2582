"""The simulator's clock, and what is due on it."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import Any


class Timeline:
    """Calls that fall due together are made in the order that they were scheduled."""

    def __init__(self) -> None:
        self.now = 0.0
        self._order = itertools.count()
        self._calls: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []

    def at(self, time: float, call: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._calls, (time, next(self._order), call, arguments))

    @property
    def next_time(self) -> float:
        return self._calls[0][0] if self._calls else math.inf

    def advance(self, time: float) -> None:
        """Moves to `time`, and makes every call that is due, those scheduled meanwhile too."""
        self.now = time
        calls = self._calls
        while calls and calls[0][0] <= time:
            _, _, call, arguments = heapq.heappop(calls)
            call(*arguments)
