"""Keeps Nav2's controller to the speeds of the running scenario, where it is ours to set."""

import logging
from collections.abc import Iterator

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter

from gossip_coverage_core.scenario import Robot

from ..nav2_speeds import controller_speeds
from . import inquiry
from .plugins import SERVER

_log = logging.getLogger(__name__)


class Speeds:
    def __init__(self, node: Node, robot: Robot, *, may_set: bool) -> None:
        self._node, self._may_set = node, may_set
        self._wanted = controller_speeds(robot)
        self._given: dict[str, float] | None = None
        self._giving: Iterator[None] | None = None

    def take_up(self, robot: Robot) -> None:
        before, self._wanted = self._wanted, controller_speeds(robot)
        if before != self._wanted and not self._may_set:
            _log.warning("the robot has new speeds, and its Nav2 keeps its own: set them there too")

    def update(self, *, server_is_up: bool) -> None:
        """A server that has been away comes back with the speeds that it was launched with."""
        if not (server_is_up and self._may_set):
            self._given = self._giving = None
        elif self._given != self._wanted:
            self._giving = self._giving or self._give(self._wanted)
            if next(self._giving, True):
                self._giving = None

    def _give(self, speeds: dict[str, float]) -> Iterator[None]:
        """Each release lacks one of the names, and the server then still sets the others."""
        values = [Parameter(name, value=value).to_parameter_msg() for name, value in speeds.items()]
        service, request = f"{SERVER}/set_parameters", SetParameters.Request(parameters=values)
        if (yield from inquiry.call(self._node, SetParameters, service, request)):
            self._given = speeds
