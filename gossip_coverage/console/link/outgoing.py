"""Requests that wait to be sent. A burst of tasks holds up no command, and floods no mesh."""

import json
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from .clock import real_time
from .feed import Feed

MAX_WAITING = 8192

_URGENT = frozenset({"command", "close", "open"})
_PACE = 1000.0  # copies of requests a second. On a mesh, each takes four packets.
_AT_ONCE = 200.0
_NEAREST = 4  # robots that get a task, where there is no time to tell all

NearestTo = Callable[[str, int], Collection[str] | None]


class Outgoing:
    """Any thread may `add`. Tasks and cancels keep their order."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._urgent: deque[str] = deque(maxlen=MAX_WAITING)
        self._others: dict[str, bool] = {}
        """Whether each is a task that any robot may hear."""
        self._allowance, self._last_sent = _AT_ONCE, real_time()

    def add(self, request: Mapping[str, Any]) -> None:
        """A repeat of one that still waits adds nothing."""
        text = json.dumps(request)
        with self._lock:
            if not _URGENT.isdisjoint(request):
                self._urgent.append(text)
            elif len(self._others) < MAX_WAITING:
                self._others[text] = "task" in request and "robot" not in request

    def discard(self) -> None:
        """A command that came late might undo a later one."""
        with self._lock:
            self._urgent.clear()
            self._others.clear()

    def send(self, feed: Feed, robots: int, nearest_to: NearestTo) -> Iterator[str]:
        """Yields each that it has sent. Robots tell each other of tasks, so a few are enough."""
        while self._urgent:
            feed.send(text := self._urgent.popleft(), None)
            yield text
        now, to_all = real_time(), max(robots, 1) if feed.sends_one_by_one else 1
        self._allowance = min(self._allowance + _PACE * (now - self._last_sent), _AT_ONCE)
        self._last_sent = now
        while self._others and self._allowance > 0:
            with self._lock:
                is_burst = to_all * len(self._others) > max(self._allowance, to_all)
                is_task = self._others.pop(text := next(iter(self._others)))
            is_short = to_all > 2 * _NEAREST and (is_burst or self._allowance < _AT_ONCE / 2)
            nearest = nearest_to(text, _NEAREST) if is_task and is_short else None
            self._allowance -= len(nearest) if nearest else to_all
            feed.send(text, nearest or None)
            yield text
