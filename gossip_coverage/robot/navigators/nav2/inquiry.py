"""Questions to other nodes, as generators: each `yield` waits for the executor to spin on.

They leave no client or subscription behind, as rclpy pays for each one with every message.
"""

import time
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import QoSProfile

Answer = TypeVar("Answer")
Inquiry = Generator[None, None, Answer]

PATIENCE = 3.0
"""Seconds of real time for an answer."""


def until(condition: Callable[[], object], seconds: float) -> Inquiry[bool]:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        yield
    return True


def together(inquiries: Iterable[Inquiry[Answer]]) -> Inquiry[list[Answer]]:
    pending, answers = dict(enumerate(inquiries)), {}
    while True:
        for number, inquiry in list(pending.items()):
            try:
                next(inquiry)
            except StopIteration as end:
                answers[number] = end.value
                del pending[number]
        if not pending:
            return [answers[number] for number in sorted(answers)]
        yield


def call(
    node: Node, kind: Any, service: str, request: Any, patience: float = PATIENCE, tries: int = 3
) -> Inquiry[Any]:
    """The response, or None.

    A server drops its answer to a client that it has not discovered, and a discovery server may
    lose one for good. So each further try brings a new client.
    """
    clients, futures, began = [node.create_client(kind, service)], [], time.monotonic()
    try:
        if not (yield from until(clients[0].service_is_ready, min(patience, PATIENCE))):
            return None
        share = max(began + patience - time.monotonic(), 1.0) / tries
        for number in range(tries):
            if number:
                clients.append(node.create_client(kind, service))
            futures.append(clients[-1].call_async(request))
            if (yield from until(lambda: any(each.done() for each in futures), share)):
                return next(each.result() for each in futures if each.done())
        return None
    finally:
        for client in clients:
            node.destroy_client(client)


def is_offered(node: Node, kind: Any, service: str) -> Inquiry[bool]:
    """By a client, as behind a discovery server a node sees only what it could talk to."""
    client = node.create_client(kind, service)
    try:
        return (yield from until(client.service_is_ready, PATIENCE))
    finally:
        node.destroy_client(client)


def parameters(node: Node, server: str, *names: str) -> Inquiry[list[Any] | None]:
    """None with no answer. rclcpp gives no value at all where it lacks one, and so does this."""
    request = GetParameters.Request(names=list(names))
    response = yield from call(node, GetParameters, f"{server}/get_parameters", request)
    if response is None:
        return None
    return [parameter_value_to_python(value) for value in response.values] or [None] * len(names)


def each_parameter(node: Node, server: str, *names: str) -> Inquiry[list[Any] | None]:
    """As `parameters`, for names of which the server may lack some."""
    answers = yield from together(parameters(node, server, name) for name in names)
    values = [answer[0] for answer in answers if answer is not None]
    return values if len(values) == len(names) else None


def message(node: Node, kind: Any, topic: str, qos: QoSProfile, patience: float) -> Inquiry[Any]:
    """The next one, or None."""
    heard: list[Any] = []
    subscription = node.create_subscription(kind, topic, heard.append, qos)
    try:
        yield from until(lambda: heard, patience)
    finally:
        node.destroy_subscription(subscription)
    return heard[-1] if heard else None
