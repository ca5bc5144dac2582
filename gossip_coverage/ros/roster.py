"""Who is in the fleet and where, going by the beacons."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from rclpy.node import Node
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.protocol.frames import Beacon, Codec, FrameError
from gossip_coverage_core.inputs import guest_robot
from gossip_coverage_core.scenario import Robot, Scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.traffic import Peer

from . import topics
from .messages import RADIO
from .timing import Stopwatch

if TYPE_CHECKING:  # Its ciphers cost memory.
    from ..mesh import Identity

_MAX_GUESTS = 256


def find_robot(scenario: Scenario, name: str) -> Robot:
    """A robot that the scenario does not list is a guest, and nothing is known of its start."""
    for robot in scenario.robots:
        if robot.name == name:
            return robot
    return dataclasses.replace(guest_robot(scenario, name, 0), pose=None)


class Roster:
    """`names` has every robot that is listed or was ever heard, and `peers` those heard of late."""

    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        codec: Codec,
        watch: Stopwatch,
        silence: float,
        dropped: Counter[str] | None = None,
    ) -> None:
        self._node = node
        self._scenario = scenario
        self._codec = codec
        self._watch = watch
        self._silence = silence
        self._capacity = len(scenario.robots) + _MAX_GUESTS
        self.names = {robot.id: robot.name for robot in scenario.robots}
        self.peers: dict[int, Peer] = {}
        self.dropped: Counter[str] = Counter() if dropped is None else dropped

    def listen(self, then: Callable[[float, Beacon], None] | None = None) -> None:
        """`then` gets the time and each beacon that is in order, as it comes."""

        def on_message(message: UInt8MultiArray) -> None:
            now = self._watch.now()
            beacon = self.hear(now, bytes(message.data))
            if beacon and then:
                then(now, beacon)

        self._node.create_subscription(UInt8MultiArray, topics.BEACONS, on_message, RADIO)

    def drop_silent(self, now: float) -> list[int]:
        silent = [robot for robot, peer in self.peers.items() if now > peer.heard + self._silence]
        for robot in silent:
            del self.peers[robot]
        return silent

    def hear(self, now: float, frame: bytes) -> Beacon | None:
        """None for a frame that is dropped."""
        try:
            beacon = self._codec.decode(frame)
            if not isinstance(beacon, Beacon):
                raise FrameError("malformed")
        except FrameError as error:
            self.dropped[error.reason] += 1
            return None
        if not self.admits(beacon.sender, beacon.name):
            return None
        self.place(now, beacon)
        return beacon

    def admits(self, robot: int, name: str) -> bool:
        """Not a robot whose scenario lists the fleet otherwise, as the two would mix up ids."""
        if robot not in self.names and self._is_guest(robot, name):
            self.names[robot] = name
        is_known = self.names.get(robot) == name
        if not is_known:
            self.dropped["roster"] += 1
        return is_known

    def admits_member(self, member: Identity) -> bool:
        """A robot on the mesh, which has shown the key already."""
        if member.graph != self._scenario.graph.fingerprint:
            self.dropped["map"] += 1
            return False
        return self.admits(member.robot, member.name)

    def place(self, sent: float, beacon: Beacon, fresh_for: float = math.inf) -> None:
        pose = Pose(beacon.x, beacon.y, beacon.yaw)
        self.peers[beacon.sender] = Peer(beacon.name, pose, beacon.intent, sent, fresh_for)

    def _is_guest(self, robot: int, name: str) -> bool:
        try:
            return len(self.names) < self._capacity and find_robot(self._scenario, name).id == robot
        except InputError:
            return False
