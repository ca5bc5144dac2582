"""Topics and services that never wake the executor.

rclpy rebuilds its wait set for every message, which costs ten times what taking the message does.
"""

import importlib
from collections.abc import Iterable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class Unserved(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, entity: Any) -> bool:
        return False


class PolledSubscription:
    """A subscription whose messages wait, as many as `qos` keeps, until they are taken."""

    def __init__(self, node: Node, kind: Any, topic: str, qos: QoSProfile | int) -> None:
        self._node, self._kind = node, kind
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=Unserved()
        )

    def take(self) -> list[Any]:
        return [message for message, _ in self.take_with_info(serialised=False)]

    def take_with_info(self, *, serialised: bool) -> list[tuple[Any, dict[str, Any]]]:
        messages, handle = [], self._subscription.handle
        with handle:
            while taken := handle.take_message(self._kind, serialised):
                messages.append(taken)
        return messages

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)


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
    """A service whose answers are of no interest."""

    def __init__(self, node: Node, kind: Any, service: str) -> None:
        self._client = node.create_client(kind, service, callback_group=Unserved())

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
