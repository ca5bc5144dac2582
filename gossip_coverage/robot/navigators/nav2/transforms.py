"""The latest transform between any two frames, flattened onto the floor.

tf2_ros would wake the executor for every message, and keep a history that nothing here asks for.
"""

import cmath
import math

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from gossip_coverage_core.site.pose import Pose

from ....ros.runtime.polled import PolledSubscription, interface
from .tf_messages import Transform, links_in

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_FIXED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Vector = tuple[float, float, float]


class Transforms:
    def __init__(self, node: Node, topic: str) -> None:
        self.topic: str = node.resolve_topic_name(topic)
        self._links: dict[str, Transform] = {}
        self.heard: dict[str, float] = {}
        """By child, when a link's stamp last changed. A fixed one never grows old: infinity."""
        self._moving = self._fixed = None
        self._kind = kind = interface("tf2_msgs.msg", "TFMessage")
        if kind:
            self._moving = PolledSubscription(node, kind, topic, _MOVING)
            self._fixed = PolledSubscription(node, kind, f"{topic}_static", _FIXED)

    @property
    def frames(self) -> set[str]:
        return {frame for link in self._links.values() for frame in link[:2]}

    @property
    def stamps(self) -> list[float]:
        """Of the links that move."""
        return [link.stamp for link in self._links.values() if self.heard[link.child] < math.inf]

    def update(self, now: float) -> None:
        for subscription, heard in ((self._fixed, math.inf), (self._moving, now)):
            for serialised, _ in (
                subscription.take_with_info(serialised=True) if subscription else ()
            ):
                for link in links_in(serialised, self._kind):
                    old = self._links.get(link.child)
                    if old is None or old.stamp != link.stamp or heard == math.inf:
                        self.heard[link.child] = heard
                    self._links[link.child] = link

    def chain(self, top: str, frame: str) -> list[Transform] | None:
        """The links from `top` down to `frame`. None where it does not hang from that."""
        links: list[Transform] = []
        while frame != top:
            if frame not in self._links or len(links) > len(self._links):
                return None
            links.insert(0, self._links[frame])
            frame = links[0].parent
        return links

    def pose(self, top: str, frame: str) -> Pose | None:
        axes = self.axes(top, frame)
        return axes and Pose(axes[0].real, axes[0].imag, cmath.phase(axes[1]))

    def axes(self, top: str, frame: str) -> tuple[complex, complex, complex] | None:
        """The frame's origin and its x and y axes, each as x + iy. It may be upside down."""
        links = self.chain(top, frame)
        if links is None:
            return None
        origin, forward, left = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
        for link in reversed(links):
            dx, dy, dz, qx, qy, qz, qw = link.placement
            norm = math.hypot(qx, qy, qz, qw)
            if not (0.5 < norm < 2 and math.hypot(dx, dy, dz) < 1e8):
                return None
            turn = qx / norm, qy / norm, qz / norm, qw / norm
            x, y, z = _turned(origin, turn)
            origin = x + dx, y + dy, z + dz
            forward, left = _turned(forward, turn), _turned(left, turn)
        return complex(*origin[:2]), complex(*forward[:2]), complex(*left[:2])


def _turned(vector: Vector, quaternion: tuple[float, float, float, float]) -> Vector:
    (a, b, c), (x, y, z, w) = vector, quaternion
    u, v, s = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * u + y * s - z * v, b + w * v + z * u - x * s, c + w * s + x * v - y * u
