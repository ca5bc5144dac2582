"""How Nav2's docking server is set up. Its parameters differ from release to release."""

from collections.abc import Iterator
from typing import NamedTuple

from rclpy.node import Node

from .. import inquiry
from ..inquiry import Inquiry
from ..settings import Settings

NAME = "docking_server"


class ServerSetup(NamedTuple):
    plugins: list[str]
    plugin: str | None
    """The one that goals will get, if that is known."""
    needs_detector: bool
    backwards: bool
    turns_round: bool
    """It looks at the dock first, and then turns the robot to reverse onto it."""


class DockingServer:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, self._dock_type = node, settings.dock_type
        self._asking: Iterator[None] | None = None
        self.setup: ServerSetup | None = None

    def update(self, *, is_up: bool) -> None:
        """A server that has been away may come back set up in another way."""
        if not is_up:
            self.setup = self._asking = None
        elif self.setup is None:
            self._asking = self._asking or self.ask()
            if next(self._asking, True):
                self._asking = None

    def ask(self) -> Inquiry[None]:
        """Sets `setup`, if the server answers."""
        names = "dock_plugins", "dock_backwards", "rotate_to_dock"
        if (shared := (yield from inquiry.each_parameter(self._node, NAME, *names))) is None:
            return
        plugins = list(shared[0] or ())
        plugin = self._dock_type or (plugins[0] if len(plugins) == 1 else None)
        names = "use_external_detection_pose", "dock_direction", "rotate_to_dock"
        own = [None] * len(names)
        if plugin in plugins:
            keys = (f"{plugin}.{name}" for name in names)
            if (answer := (yield from inquiry.each_parameter(self._node, NAME, *keys))) is None:
                return
            own = answer
        backwards = own[1] == "backward" if shared[1] is None else shared[1]
        self.setup = ServerSetup(
            plugins, plugin, bool(own[0]), backwards, bool(shared[2] or own[2])
        )
