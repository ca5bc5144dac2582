"""The latest transform between any two frames, flattened onto the floor.

tf2_ros would wake the executor for every message, and keep a history that nothing here asks for.
"""

import cmath
import math
from collections.abc import Iterable, Iterator

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from gossip_coverage_core.site.pose import Pose

from ....ros.runtime.polled import PolledSubscription, interface
from .tf_messages import Transform, links_in

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_FIXED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Vector = tuple[float, float, float]


class Transforms:
    """Some robots put their namespace before their frames, and publish them on the global /tf.

    So where there is such a frame it stands for the plain one, and /tf is searched for them until
    something moves on `topic`.
    """

    def __init__(self, node: Node, topic: str) -> None:
        self.topic: str = node.resolve_topic_name(topic)
        self._prefix = f"{node.get_namespace()}/".lstrip("/")
        self._links: dict[str, Transform] = {}
        self.frames: set[str] = set()
        self.heard: dict[str, float] = {}
        """By child, when a link's stamp last changed. A fixed one never grows old: infinity."""
        self._own = _Source(node, topic)
        self._shared = _Source(node, "/tf") if self._prefix and topic == "tf" else None

    def update(self, now: float) -> None:
        for link, heard in self._own.take(now):
            self._keep(link, heard)
            if self._shared and heard == now:
                self._shared.close()
                self._shared = None
        for link, heard in self._shared.take(now) if self._shared else ():
            if link.child.startswith(self._prefix):
                self._keep(link, heard)

    def named(self, frame: str) -> str:
        """As this robot has it."""
        return prefixed if (prefixed := self._prefix + frame) in self.frames else frame

    def above(self, frame: str) -> list[Transform]:
        """The links from the top of its tree down to `frame`."""
        links: list[Transform] = []
        frame = self.named(frame)
        while frame in self._links and len(links) < len(self._links):
            links.insert(0, self._links[frame])
            frame = links[0].parent
        return links

    def chain(self, top: str, frame: str) -> list[Transform] | None:
        """The links from `top` down to `frame`. None where it does not hang from that."""
        top, links = self.named(top), self.above(frame)
        if top == self.named(frame):
            return []
        return next((links[at:] for at, link in enumerate(links) if link.parent == top), None)

    def moving(self, links: Iterable[Transform]) -> list[Transform]:
        return [link for link in links if self.heard[link.child] < math.inf]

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

    def _keep(self, link: Transform, heard: float) -> None:
        old = self._links.get(link.child)
        if old is None or old.stamp != link.stamp or heard == math.inf:
            self.heard[link.child] = heard
        self._links[link.child] = link
        self.frames.update(link[:2])


class _Source:
    """A topic, and its twin for fixed links."""

    def __init__(self, node: Node, topic: str) -> None:
        self._kind = kind = interface("tf2_msgs.msg", "TFMessage")
        topics = [(f"{topic}_static", _FIXED), (topic, _MOVING)] if kind else []
        self._subscriptions = [PolledSubscription(node, kind, *each) for each in topics]

    def take(self, now: float) -> Iterator[tuple[Transform, float]]:
        """Each link with when it was heard."""
        for subscription, heard in zip(self._subscriptions, (math.inf, now), strict=False):
            for serialised, _ in subscription.take_with_info(serialised=True):
                for link in links_in(serialised, self._kind):
                    yield link, heard

    def close(self) -> None:
        for subscription in self._subscriptions:
            subscription.close()


def _turned(vector: Vector, quaternion: tuple[float, float, float, float]) -> Vector:
    (a, b, c), (x, y, z, w) = vector, quaternion
    u, v, s = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * u + y * s - z * v, b + w * v + z * u - x * s, c + w * s + x * v - y * u
