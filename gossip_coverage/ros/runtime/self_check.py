"""Whether the fast executor works with this rclpy. It is tried out, on a node of its own."""

import functools
import math
import os
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.context import Context
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from rclpy.task import Future
from rclpy.waitable import NumberOfEntities, Waitable
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage_core.support.errors import InputError

SWITCH = "GOSSIP_COVERAGE_EXECUTOR"

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_NEWS = String(data="news")
_SPINS, _WAIT = 100, 0.1
"""Each step has so many waits of so many seconds. A deadline would fail a busy machine."""


def why_not_fast(context: Context) -> str | None:
    """None where `spinner` may be used."""
    choice = os.environ.get(SWITCH) or "auto"
    if choice not in ("auto", "public"):
        raise InputError(f"{SWITCH} must be auto or public, not {choice!r}")
    return f"{SWITCH} is public" if choice == "public" else _fault(context)


@functools.lru_cache(maxsize=1)
def _fault(context: Context) -> str | None:
    try:
        with ExitStack() as stack:
            node = Node(
                "_self_check",
                namespace=f"_{uuid.uuid4().hex}",
                context=context,
                use_global_arguments=False,
                enable_rosout=False,
                start_parameter_services=False,
            )
            stack.callback(node.destroy_node)
            _try_out(node, stack)
    except Exception as error:  # A private interface may fail in any way.
        return f"the fast one failed its self-check ({type(error).__name__}: {error})"
    return None


def _try_out(node: Node, stack: ExitStack) -> None:
    from .spinner import Spinner, Unserved, take_all

    # With no pass for events, as rclpy's own code would then serve what ours had missed.
    spinner = Spinner(node, event_period=math.inf)
    stack.callback(spinner.shutdown)

    def expect(what: str, condition: Callable[[], object]) -> None:
        for _ in range(_SPINS):
            if condition():
                return
            spinner.spin_once(_WAIT)
        raise RuntimeError(f"{what} did not come through")

    heard: list[Any] = []
    timer = node.create_timer(1e-3, lambda: heard.append("timer"))
    expect("a timer", lambda: "timer" in heard)
    timer.cancel()
    node.create_guard_condition(lambda: heard.append("guard")).trigger()
    expect("a guard condition", lambda: "guard" in heard)
    _Promise(node).future.add_done_callback(lambda _: heard.append("future"))
    expect("a waitable's future", lambda: "future" in heard)

    node.create_subscription(String, "news", heard.append, _LATCHED)
    polled = node.create_subscription(
        String, "news", lambda _: None, _LATCHED, callback_group=Unserved()
    )
    node.create_publisher(String, "news", _LATCHED).publish(_NEWS)
    expect("a message", lambda: _NEWS in heard)
    expect("a polled message", lambda: any(map(_is_news, take_all(polled, serialised=True))))

    node.create_service(Trigger, "ask", lambda *_: Trigger.Response(success=True))
    client = node.create_client(Trigger, "ask")
    expect("a service", client.service_is_ready)
    client.call_async(Trigger.Request()).add_done_callback(lambda f: heard.append(f.result()))
    expect("a service's answer", lambda: Trigger.Response(success=True) in heard)


def _is_news(taken: tuple[bytes, dict[str, Any]]) -> bool:
    message, info = taken
    return bool(deserialize_message(message, String) == _NEWS and info["source_timestamp"] >= 0)


class _Promise(Waitable):  # type: ignore[misc]
    """Completes a future as an action client does. Not every ROS has a type of action installed."""

    def __init__(self, node: Node) -> None:
        super().__init__(ReentrantCallbackGroup())
        self.future = Future()
        self.add_future(self.future)
        node.add_waitable(self)

    def __enter__(self) -> None: ...

    def __exit__(self, *_: object) -> None: ...

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities()

    def add_to_wait_set(self, wait_set: Any) -> None: ...

    def is_ready(self, wait_set: Any) -> bool:
        return not self.future.done()

    def take_data(self) -> None: ...

    async def execute(self, taken_data: None) -> None:
        self.future.set_result(None)
