"""Which of the controller server's plugins to name in a goal, and how near it takes for there."""

import time
from collections.abc import Iterator

from rclpy.node import Node

from . import inquiry
from .settings import Settings

SERVER = "controller_server"

_KINDS = ("controller", "goal_checker", "progress_checker", "path_handler")
_USUAL = ("FollowPath", "general_goal_checker", "goal_checker", "progress_checker")
"""The ids in Nav2's own files and behaviour trees."""
_AGAIN = 5.0  # s of real time


class Plugins:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node = node
        self._given = {kind: getattr(settings, f"{kind}_id", "") for kind in _KINDS}
        self.ids = {f"{kind}_id": name for kind, name in self._given.items()}
        """By their fields in a goal."""
        self.needed = {field: name for field, name in self.ids.items() if name}
        """Those that were given, or that are one of several."""
        self.tolerance: float | None = None
        """The goal checker's, in metres."""
        self.asked = False
        self._asking: Iterator[None] | None = None
        self._is_current, self._next_try = False, 0.0

    def update(self, *, server_is_up: bool) -> None:
        """A server that has been away may come back with other plugins."""
        self._is_current &= server_is_up
        if self._asking is None and server_is_up and not self._is_current:
            self._asking = self.ask() if time.monotonic() >= self._next_try else None
        if self._asking is not None and next(self._asking, True):
            self._asking, self._next_try = None, time.monotonic() + _AGAIN

    def ask(self) -> inquiry.Inquiry[dict[str, list[str]]]:
        """Returns what the server offers of each kind."""
        answers = yield from inquiry.together(
            inquiry.parameters(self._node, SERVER, f"{kind}_plugins") for kind in _KINDS
        )
        offers = {k: list(a[0]) for k, a in zip(_KINDS, answers, strict=True) if a and a[0]}
        for kind, names in offers.items():
            usual = [name for name in _USUAL if name in names]
            self.ids[f"{kind}_id"] = self._given[kind] or [*usual, *names][0]
        self.needed = {
            f"{kind}_id": self.ids[f"{kind}_id"]
            for kind in _KINDS
            if self._given[kind] or len(offers.get(kind, ())) > 1
        }
        name = f"{self.ids['goal_checker_id']}.xy_goal_tolerance"
        answer = (yield from inquiry.parameters(self._node, SERVER, name)) if offers else None
        if answer and isinstance(answer[0], float):
            self.tolerance, self._is_current = answer[0], all(answers)
        self.asked = True
        return offers
