"""Topics that are read when it suits the node, and services whose answers do not matter."""

import importlib
import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from .self_check import why_not_fast

Taken = list[tuple[Any, dict[str, Any]]]

_CALLBACKS_GET_INFO = hasattr(Subscription, "CallbackType")  # Not in Humble.


class PolledSubscription:
    """A subscription whose messages wait, as many as `qos` keeps, until they are taken.

    They wait in the middleware, as to wake for one costs ten times what taking it does. rclpy has
    no public way to do that. So without the fast executor they wait here, and the node must spin.
    """

    def __init__(self, node: Node, kind: Any, topic: str, qos: QoSProfile | int) -> None:
        self._node = node
        self._take: Callable[..., Taken]
        if why_not_fast(node.context):
            queue = _Queue(kind, qos if isinstance(qos, int) else qos.depth)
            keep = queue.keep if _CALLBACKS_GET_INFO else queue.keep_as_of_now
            self._subscription = node.create_subscription(kind, topic, keep, qos, raw=True)
            self._take = queue.take_all
        else:
            from .spinner import Unserved, take_all

            self._subscription = node.create_subscription(
                kind, topic, lambda _: None, qos, callback_group=Unserved()
            )
            self._take = partial(take_all, self._subscription)

    def take(self) -> list[Any]:
        return [message for message, _ in self.take_with_info(serialised=False)]

    def take_with_info(self, *, serialised: bool) -> Taken:
        return self._take(serialised=serialised)

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)


class _Queue:
    """Messages stay serialised, as many are pushed out before anyone asks for them."""

    def __init__(self, kind: Any, depth: int) -> None:
        self._kind = kind
        self._waiting: deque[tuple[bytes, dict[str, Any]]] = deque(maxlen=depth or None)

    def keep(self, message: bytes, info: dict[str, Any]) -> None:
        self._waiting.append((message, info))

    def keep_as_of_now(self, message: bytes) -> None:
        self.keep(message, {"source_timestamp": time.monotonic_ns()})

    def take_all(self, *, serialised: bool) -> Taken:
        taken = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if serialised:
            return taken
        return [(deserialize_message(message, self._kind), info) for message, info in taken]


def serialised_in(subscriptions: Iterable[PolledSubscription]) -> list[bytes]:
    """Each sender's messages come in the order in which it sent them, on whichever topic."""
    messages = [
        each
        for subscription in subscriptions
        for each in subscription.take_with_info(serialised=True)
    ]
    messages.sort(key=lambda each: each[1]["source_timestamp"])
    return [message for message, _ in messages]


class ServiceClient:
    """The executor reads its answers and drops them, as rmw_zenoh logs unread ones as errors."""

    def __init__(self, node: Node, kind: Any, service: str) -> None:
        self._client = node.create_client(kind, service)

    @property
    def is_there(self) -> bool:
        return bool(self._client.service_is_ready())

    def call(self, **fields: Any) -> bool:
        """False where nothing offers the service."""
        if is_there := self.is_there:
            request = self._client.srv_type.Request(**fields)
            self._client.remove_pending_request(self._client.call_async(request))
        return is_there


def interface(module: str, name: str) -> Any:
    """A type of message or service. None where it is not installed, as in the `ros` extra."""
    try:
        return getattr(importlib.import_module(module), name)
    except ImportError:
        return None
