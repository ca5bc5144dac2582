"""Requests that wait to be sent. A burst of tasks holds up no command."""

import json
import threading
from collections import deque
from collections.abc import Mapping
from itertools import islice
from typing import Any

MAX_WAITING = 8192

_URGENT = frozenset({"command", "close", "open"})


class Outgoing:
    """For any thread. The rest keep their order, so that a cancel follows its task."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._urgent: deque[str] = deque(maxlen=MAX_WAITING)
        self._others: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._others)

    def add(self, request: Mapping[str, Any]) -> None:
        """A repeat of one that still waits adds nothing."""
        text = json.dumps(request)
        with self._lock:
            if not _URGENT.isdisjoint(request):
                self._urgent.append(text)
            elif len(self._others) < MAX_WAITING:
                self._others[text] = None

    def take_urgent(self) -> list[str]:
        with self._lock:
            return [self._urgent.popleft() for _ in range(len(self._urgent))]

    def take_next(self) -> str | None:
        with self._lock:
            for text in list(islice(self._others, 1)):
                del self._others[text]
                return text
            return None
