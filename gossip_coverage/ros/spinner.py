"""Runs a node's callbacks for a fraction of the CPU that rclpy's executors take.

Those make a task of each callback, and after it wake once more for nothing. The events executor
does neither, but Humble lacks it, and it would empty a `Mailbox`.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.task import Task
from rclpy.utilities import timeout_sec_to_nsec

from .mailbox import Unserved

Call = Callable[[], object]

_KINDS = "subscription", "guard_condition", "timer", "client", "service", "event"


class Spinner:
    """For one node on one thread. Callbacks are plain functions, and take no message info."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        """For services and clients, which are seldom ready."""

    def ready(self, timeout: float | None = None) -> Iterator[Call]:
        """Waits for something to do, and yields each call. All must be made, in turn."""
        node = self._node
        subscriptions, clients = _served(node.subscriptions), _served(node.clients)
        guards, timers, services = list(node.guards), list(node.timers), list(node.services)
        waitables = _served(node.waitables)
        wait_set = _wait_set(node, subscriptions, guards, timers, clients, services, waitables)
        wait_set.wait(timeout_sec_to_nsec(timeout))
        is_asked = wait_set.get_ready_entities("service") or wait_set.get_ready_entities("client")
        calls = [partial(_execute, w, w.take_data()) for w in waitables if w.is_ready(wait_set)]
        calls += [partial(self._ring, timer) for timer in _ready(wait_set, "timer", timers)]
        calls += [partial(self._take, s) for s in _ready(wait_set, "subscription", subscriptions)]
        calls += [guard.callback for guard in _ready(wait_set, "guard_condition", guards)]
        yield from calls
        if is_asked:
            yield from self._from_executor()

    def spin_once(self, timeout: float | None = None) -> bool:
        """False where there was nothing to do."""
        return bool([call() for call in self.ready(timeout)])

    def close(self) -> None:
        self._executor.shutdown()

    def _ring(self, timer: Any) -> None:
        """An earlier call may have destroyed it, or likewise a subscription."""
        if timer in self._node.timers and timer.handle.is_timer_ready():
            timer.handle.call_timer()
            timer.callback()

    def _take(self, subscription: Any) -> None:
        if subscription in self._node.subscriptions:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
            if taken:
                subscription.callback(taken[0])

    def _from_executor(self) -> Iterator[Call]:
        while True:
            try:
                task, *_ = self._executor.wait_for_ready_callbacks(0, [self._node])
            except TimeoutException:
                return
            yield partial(_run, task)


def _served(entities: Iterable[Any]) -> list[Any]:
    return [entity for entity in entities if type(entity.callback_group) is not Unserved]


def _wait_set(node: Node, *entities: list[Any]) -> Any:
    """Of subscriptions, guard conditions, timers, clients, services and waitables."""
    *plain, waitables = entities
    sizes = [*map(len, plain), 0]
    for waitable in waitables:
        more = waitable.get_num_entities()
        sizes = [size + getattr(more, f"num_{k}s") for size, k in zip(sizes, _KINDS, strict=True)]
    wait_set = rclpy_implementation.WaitSet(*sizes, node.context.handle)
    for kind, members in zip(_KINDS, plain, strict=False):
        add = getattr(wait_set, f"add_{kind}")
        for member in members:
            add(member.handle)
    for waitable in waitables:
        waitable.add_to_wait_set(wait_set)
    return wait_set


def _ready(wait_set: Any, kind: str, entities: list[Any]) -> list[Any]:
    pointers = wait_set.get_ready_entities(kind)
    return [entity for entity in entities if entity.handle.pointer in pointers] if pointers else []


def _execute(waitable: Any, data: Any) -> None:
    _run(Task(waitable.execute(data)))


def _run(task: Task) -> None:
    task()
    task.result()  # Raises what the callback raised.
