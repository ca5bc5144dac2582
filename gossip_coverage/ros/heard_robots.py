"""Who is in the fleet and where, going by the beacons. It needs no ROS."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from gossip_coverage_core.agent.protocol.frames import Beacon, Codec, FrameError
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.scenario import Scenario, guest_id
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.traffic import Peer

if TYPE_CHECKING:  # Its ciphers cost memory.
    from ..mesh import Identity

SILENCE = 10.0
"""Seconds of real time without a beacon, after which a robot is taken off the roster."""

_MAX_GUESTS = 256


class HeardRobots:
    """`names` has every robot that is listed or was ever heard, and `peers` those heard of late.

    While the fleet takes up a new map, both hold the robots of the other graph too. Those go by the
    ids that their names have here.
    """

    def __init__(
        self,
        scenario: Scenario,
        codec: Codec,
        silence: float,
        dropped: Counter[str] | None = None,
    ) -> None:
        self._codec = codec
        self._silence = silence
        self._heard_elsewhere: dict[int, float] = {}
        self._other_fleets: dict[bytes, float] = {}
        """By graph, until when its beacons are ignored."""
        self.names: dict[int, str] = {}
        self.peers: dict[int, Peer] = {}
        self.on_other_map: set[int] = set()
        """Those of the `peers` whose vertices mean nothing here."""
        self.dropped: Counter[str] = Counter() if dropped is None else dropped
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """A robot whose id is no longer the same is forgotten, until it is heard again."""
        self._scenario, self._capacity = scenario, len(scenario.robots) + _MAX_GUESTS
        kept = {robot: name for robot, name in self.names.items() if self.id_of(name) == robot}
        self.names = {robot.id: robot.name for robot in scenario.robots} | kept
        self._forget(self.peers.keys() - kept.keys())

    def drop_silent(self, now: float) -> list[int]:
        silent = [robot for robot, peer in self.peers.items() if now > peer.heard + self._silence]
        self._forget(silent)
        self._other_fleets = {graph: end for graph, end in self._other_fleets.items() if now < end}
        return silent

    def hear(
        self,
        now: float,
        frame: bytes,
        on_other_map: Callable[[float, Codec, Beacon], None] | None = None,
    ) -> Beacon | None:
        """None for a frame that is dropped, or is of another graph."""
        read = read_beacon(self._codec, frame, self.dropped)
        return read and self.take(now, *read, on_other_map)

    def take(
        self,
        now: float,
        codec: Codec,
        beacon: Beacon,
        on_other_map: Callable[[float, Codec, Beacon], None] | None = None,
    ) -> Beacon | None:
        """As `hear`, for one that this codec has read."""
        if codec.fingerprint != self._codec.fingerprint:
            self.dropped["map"] += 1
            is_ours = self.place_on_other_map(now, codec.fingerprint, beacon) is not None
            if is_ours and on_other_map:
                on_other_map(now, codec, beacon)
            return None
        if not self.admits(beacon.sender, beacon.name):
            return None
        self.place(now, beacon)
        return beacon

    def id_of(self, name: str) -> int | None:
        """None for what is no robot's name."""
        try:
            return find_robot(self._scenario, name).id
        except InputError:
            return None

    def admits(self, robot: int, name: str) -> bool:
        """Not a robot whose scenario lists the fleet otherwise, as the two would mix up ids."""
        has_room = len(self.names) < self._capacity
        if robot not in self.names and has_room and self.id_of(name) == robot:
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
        self.peers[beacon.sender] = _peer(sent, beacon, fresh_for)
        self.on_other_map.discard(beacon.sender)

    def place_on_other_map(
        self, sent: float, graph: bytes, beacon: Beacon, fresh_for: float = math.inf
    ) -> int | None:
        """Its id, or None for another fleet's. With no key, ours are listed or run as guests."""
        name = beacon.name
        robot = beacon.sender if self.names.get(beacon.sender) == name else self.id_of(name)
        may_be_ours = self._codec.is_signed or robot != guest_id(name) or robot == beacon.sender
        if robot is None or not may_be_ours or not self.admits(robot, name):
            return None
        if not self._codec.is_signed and self._is_another_fleets(sent, graph, robot):
            return None
        self.peers[robot] = _peer(sent, beacon, fresh_for)
        self.on_other_map.add(robot)
        return robot

    def _is_another_fleets(self, now: float, graph: bytes, robot: int) -> bool:
        """A name that keeps coming from both graphs is that of two robots, as default names are."""
        last, self._heard_elsewhere[robot] = self._heard_elsewhere.get(robot, -math.inf), now
        here = None if robot in self.on_other_map else self.peers.get(robot)
        if here and now - self._silence < last <= here.heard:
            self._other_fleets[graph] = now + self._silence
        return graph in self._other_fleets

    def _forget(self, robots: Iterable[int]) -> None:
        for robot in robots:
            del self.peers[robot]
            self.on_other_map.discard(robot)


def read_beacon(ours: Codec, frame: bytes, dropped: Counter[str]) -> tuple[Codec, Beacon] | None:
    """With the codec of the graph that it is on."""
    codec = ours.for_frame(frame)
    try:
        beacon = codec.decode(frame)
        if not isinstance(beacon, Beacon):
            raise FrameError("malformed")
    except FrameError as error:
        dropped[error.reason] += 1
        return None
    return codec, beacon


def _peer(sent: float, beacon: Beacon, fresh_for: float) -> Peer:
    return Peer(beacon.name, Pose(beacon.x, beacon.y, beacon.yaw), beacon.intent, sent, fresh_for)
