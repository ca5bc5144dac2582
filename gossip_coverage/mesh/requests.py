"""Requests that are repeated until a robot confirms them."""

import logging

from .link import Mesh
from .vocabulary import MessageKind, Role

_log = logging.getLogger(__name__)

_REPEAT = 10.0  # s. The mesh itself repeats a request for so long.
_GIVE_UP = 600.0  # s
_MAX_WAITING = 1024


class Requests:
    """They are repeated together and in order, so that the last one asked is the last one heard."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._waiting: dict[bytes, tuple[float, bool]] = {}
        """By kind and bytes: when it was asked, and whether it can wait."""
        self._next_repeat = 0.0

    @property
    def problem(self) -> str | None:
        late = sum(self._mesh.now > asked + _REPEAT for asked, _ in self._waiting.values())
        return f"requests that no robot has confirmed yet: {late}" if late else None

    def ask(self, kind: MessageKind, data: bytes, *, can_wait: bool) -> None:
        """One that cannot wait is sent only now, as it might later undo what was asked since."""
        request, now = bytes([kind]) + data, self._mesh.now
        self._waiting.pop(request, None)
        if len(self._waiting) >= _MAX_WAITING:
            _log.warning("a request was dropped, as %d wait for a robot", _MAX_WAITING)
            return
        self.update()
        if not self._waiting:
            self._next_repeat = now + _REPEAT
        self._waiting[request] = now, can_wait
        self._send([request])

    def confirm(self, request: bytes) -> None:
        """As a robot's `CONFIRMED` has it."""
        self._waiting.pop(request, None)

    def update(self) -> None:
        now = self._mesh.now
        for request, (asked, can_wait) in list(self._waiting.items()):
            if now > asked + (patience := _GIVE_UP if can_wait else _REPEAT):
                _log.warning("no robot has confirmed a request in %.0f s, so it is lost", patience)
                del self._waiting[request]
        if self._waiting and now >= self._next_repeat:
            self._next_repeat = now + _REPEAT
            self._send([request for request, (_, can_wait) in self._waiting.items() if can_wait])

    def _send(self, requests: list[bytes]) -> None:
        robots = self._mesh.members(Role.ROBOT)
        if not robots:
            self._next_repeat = 0.0
        for robot in robots:
            for request in requests:
                self._mesh.send(robot, MessageKind(request[0]), request[1:], surely=True)
