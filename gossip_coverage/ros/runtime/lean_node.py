"""A node that is cheap to wake, and that no message can end."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from .. import topics
from ..drops import dropping_on_fault

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

_REQUESTS = topics.TASK, topics.REQUEST, topics.CLICK


class LeanNode(Node):  # type: ignore[misc]
    """Keeps rclpy's warnings about mismatched QoS only for what other people's programs publish.

    They cost two entries a topic in a wait set that rclpy's executor rebuilds for every message,
    which would more than double the CPU that a message takes.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.after_each_callback: list[Callable[[], None]] = []
        self.dropped: Counter[str] = Counter()
        """Messages, by reason."""
        self.next_program: Callable[[LeanNode], Any] | None = None

    def start_anew(self, make_host: Callable[["LeanNode"], Any]) -> None:
        """Ends this node after the callback. Its process goes on with a new one."""
        self.next_program = make_host

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        options.setdefault("event_callbacks", PublisherEventCallbacks(use_default_callbacks=False))
        return super().create_publisher(*arguments, **options)

    def create_subscription(
        self, kind: Any, topic: str, callback: Callable[..., Any], qos: Any, **options: Any
    ) -> Any:
        ours = topic.startswith(("/gossip/", "/sim/"))
        may_mismatch = topic in _REQUESTS or not (ours or topic == "/clock")  # That takes any QoS.
        events = SubscriptionEventCallbacks(
            message_lost=self._count_lost if topic in _REQUESTS else None,
            use_default_callbacks=may_mismatch,
        )
        options.setdefault("event_callbacks", events)
        if not options.get("raw"):
            options["raw"] = ours  # Or the executor would meet bytes that are no such message.
            callback = self._guarded(kind, callback)
        return super().create_subscription(kind, topic, callback, qos, **options)

    def _guarded(self, kind: Any, callback: Callable[[Any], Any]) -> Callable[[Any], None]:
        def take(message: Any) -> None:
            with dropping_on_fault(self.dropped):
                is_raw = isinstance(message, bytes)
                callback(deserialize_message(message, kind) if is_raw else message)

        return take

    def _count_lost(self, event: Any) -> None:
        self.dropped["request"] += event.total_count_change
