"""A node that is cheap to wake."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from .. import topics

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

_FROM_USERS = topics.TASK, topics.REQUEST, topics.CLICK


class LeanNode(Node):  # type: ignore[misc]
    """Keeps rclpy's warnings about mismatched QoS only for what other people's programs publish.

    They cost two entries a topic in a wait set that rclpy's executor rebuilds for every message,
    which would more than double the CPU that a message takes.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.after_each_callback: list[Callable[[], None]] = []

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        options.setdefault("event_callbacks", PublisherEventCallbacks(use_default_callbacks=False))
        return super().create_publisher(*arguments, **options)

    def create_subscription(self, kind: Any, topic: str, *arguments: Any, **options: Any) -> Any:
        ours = topic.startswith(("/gossip/", "/sim/")) and topic not in _FROM_USERS
        may_mismatch = not ours and topic != "/clock"  # For that, rclpy takes any QoS.
        callbacks = SubscriptionEventCallbacks(use_default_callbacks=may_mismatch)
        options.setdefault("event_callbacks", callbacks)
        return super().create_subscription(kind, topic, *arguments, **options)
