"""Requests that are repeated until a robot confirms them."""

import itertools
from collections.abc import Callable

from .link import Mesh
from .vocabulary import MessageKind, Role

_REPEAT = 10.0  # s. The mesh itself repeats a request for so long.
_GIVE_UP = 600.0  # s
_MAX_WAITING = 8192
_AT_ONCE = 16
"""On each update. The rest of a burst waits here, as it would go stale in the robots' outboxes."""


class Requests:
    """They are repeated together and in order, so that the last one asked is the last one heard.

    A request is its kind, as one byte, and then its data. `give_up` gets one with the reason.
    """

    def __init__(self, mesh: Mesh, give_up: Callable[[bytes, str], None]) -> None:
        self._mesh, self._give_up = mesh, give_up
        self._waiting: dict[bytes, tuple[float, bool]] = {}
        """When each was asked, and whether it can wait."""
        self._unsent: dict[bytes, None] = {}
        self._next_repeat = 0.0

    @property
    def problem(self) -> str | None:
        now = self._mesh.now
        late = sum(now > asked + _REPEAT for asked, _ in self._waiting.values())
        return f"no robot has yet confirmed {late:,} of the requests" if late else None

    def ask(self, request: bytes, *, can_wait: bool) -> None:
        """One that cannot wait is sent only now, as it might later undo what was asked since."""
        self.confirm(request)
        if can_wait and len(self._waiting) >= _MAX_WAITING:
            self._give_up(request, f"{_MAX_WAITING:,} requests wait for a robot already")
            return
        if not self._waiting:
            self._next_repeat = self._mesh.now + _REPEAT
        self._waiting[request] = self._mesh.now, can_wait
        if can_wait:
            self._unsent[request] = None
        else:
            self._send(request)

    def confirm(self, request: bytes) -> None:
        self._waiting.pop(request, None)
        self._unsent.pop(request, None)

    def update(self) -> None:
        now = self._mesh.now
        for request, (asked, can_wait) in list(self._waiting.items()):
            if now > asked + (patience := _GIVE_UP if can_wait else _REPEAT):
                self.confirm(request)
                self._give_up(request, f"no robot has confirmed it in {patience:.0f} s")
        if not self._mesh.members(Role.ROBOT):
            self._unsent, self._next_repeat = {}, 0.0
            return
        if now >= self._next_repeat and len(self._unsent) <= _AT_ONCE:
            self._next_repeat = now + _REPEAT
            self._unsent = {each: None for each, (_, can_wait) in self._waiting.items() if can_wait}
        for request in list(itertools.islice(self._unsent, _AT_ONCE)):
            del self._unsent[request]
            self._send(request)

    def _send(self, request: bytes) -> None:
        for robot in self._mesh.members(Role.ROBOT):
            self._mesh.send(robot, MessageKind(request[0]), request[1:], surely=True)
