"""The latest transform between any two frames, flattened onto the floor.

tf2_ros would wake the executor for every message, and keep a history that nothing here asks for.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from gossip_coverage_core.pose import Pose

from ....ros.mailbox import Mailbox, interface
from ....ros.messages import seconds_of

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_FIXED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Vector = tuple[float, float, float]


class Link(NamedTuple):
    parent: str
    child: str
    transform: Any
    stamp: float
    heard: float
    """When its stamp last changed. Infinite for a fixed link, which never grows old."""


class Transforms:
    def __init__(self, node: Node, topic: str) -> None:
        self.topic: str = node.resolve_topic_name(topic)
        self._links: dict[str, Link] = {}
        self._moving = self._fixed = None
        if kind := interface("tf2_msgs.msg", "TFMessage"):
            self._moving = Mailbox(node, kind, topic, _MOVING)
            self._fixed = Mailbox(node, kind, f"{topic}_static", _FIXED)

    @property
    def frames(self) -> set[str]:
        return {frame for link in self._links.values() for frame in link[:2]}

    @property
    def stamps(self) -> list[float]:
        """Of the links that move."""
        return [link.stamp for link in self._links.values() if link.heard < math.inf]

    def update(self, now: float) -> None:
        for mailbox, heard in ((self._fixed, math.inf), (self._moving, now)):
            for message in mailbox.take() if mailbox else ():
                self.hear(message.transforms, heard)

    def hear(self, transforms: Iterable[Any], now: float) -> None:
        for stamped in transforms:
            child, stamp = stamped.child_frame_id.lstrip("/"), seconds_of(stamped.header.stamp)
            old = self._links.get(child)
            heard = old.heard if old and old.stamp == stamp and now < math.inf else now
            parent = stamped.header.frame_id.lstrip("/")
            self._links[child] = Link(parent, child, stamped.transform, stamp, heard)

    def chain(self, top: str, frame: str) -> list[Link] | None:
        """The links from `top` down to `frame`. None where it does not hang from that."""
        links: list[Link] = []
        while frame != top:
            if frame not in self._links or len(links) > len(self._links):
                return None
            links.insert(0, self._links[frame])
            frame = links[0].parent
        return links

    def pose(self, top: str, frame: str) -> Pose | None:
        links = self.chain(top, frame)
        if links is None:
            return None
        origin, forward = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0)
        for link in reversed(links):
            t, q = link.transform.translation, link.transform.rotation
            norm, (dx, dy, dz) = math.hypot(q.x, q.y, q.z, q.w), (t.x, t.y, t.z)
            if not (0.5 < norm < 2 and math.hypot(dx, dy, dz) < 1e8):
                return None
            turn = q.x / norm, q.y / norm, q.z / norm, q.w / norm
            (x, y, z), forward = _turned(origin, turn), _turned(forward, turn)
            origin = x + dx, y + dy, z + dz
        return Pose(origin[0], origin[1], math.atan2(forward[1], forward[0]))


def _turned(vector: Vector, quaternion: tuple[float, float, float, float]) -> Vector:
    (a, b, c), (x, y, z, w) = vector, quaternion
    u, v, s = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * u + y * s - z * v, b + w * v + z * u - x * s, c + w * s + x * v - y * u
