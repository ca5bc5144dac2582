"""Runs a node's callbacks for a fraction of the CPU that rclpy's executors take.

Those make a task of each callback, and after it wake once more for nothing. The events executor
does neither, but Humble lacks it, and it would empty a `PolledSubscription`.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.task import Task
from rclpy.utilities import timeout_sec_to_nsec

from .polled import Unserved

Call = Callable[[], object]

_KINDS = "subscription", "guard_condition", "timer", "client", "service", "event"


class Spinner:
    """For one node on one thread. Callbacks are plain functions, and take no message info."""

    def __init__(self, node: Node) -> None:
        self._node, self._wait_set = node, _WaitSet(node)
        self._executor = SingleThreadedExecutor(context=node.context)
        """For services and clients, which are seldom ready."""

    def ready(self, timeout: float | None = None) -> Iterator[Call]:
        """Waits for something to do, and yields each call. All must be made, in turn."""
        if _entities_of(self._node) != self._wait_set.entities:
            self._wait_set = _WaitSet(self._node)
        wait_set = self._wait_set
        calls = [partial(_execute, each, each.take_data()) for each in wait_set.wait(timeout)]
        calls += [partial(self._ring, timer) for timer in wait_set.ready("timer")]
        calls += [partial(self._take, each) for each in wait_set.ready("subscription")]
        calls += [guard.callback for guard in wait_set.ready("guard_condition")]
        is_asked = wait_set.ready("service") or wait_set.ready("client")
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


class _WaitSet:
    """Good for as long as the node has the same entities."""

    def __init__(self, node: Node) -> None:
        self.entities = _entities_of(node)
        *served, self._waitables = (
            [each for each in group if type(each.callback_group) is not Unserved]
            for group in self.entities
        )
        self._by_pointer = {each.handle.pointer: each for group in served for each in group}
        more = [waitable.get_num_entities() for waitable in self._waitables]
        sizes = [
            len(group) + sum(getattr(numbers, f"num_{kind}s") for numbers in more)
            for kind, group in zip(_KINDS, [*served, []], strict=True)
        ]
        self._handle = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        self._members = [
            (getattr(self._handle, f"add_{kind}"), each.handle)
            for kind, group in zip(_KINDS, served, strict=False)
            for each in group
        ]

    def wait(self, timeout: float | None) -> list[Any]:
        """Returns the waitables that are ready."""
        handle = self._handle
        handle.clear_entities()
        for add, member in self._members:
            add(member)
        for waitable in self._waitables:
            waitable.add_to_wait_set(handle)
        handle.wait(timeout_sec_to_nsec(timeout))
        return [waitable for waitable in self._waitables if waitable.is_ready(handle)]

    def ready(self, kind: str) -> list[Any]:
        """Without those that are parts of a waitable."""
        pointers = self._handle.get_ready_entities(kind)
        return [self._by_pointer[pointer] for pointer in pointers if pointer in self._by_pointer]


def _entities_of(node: Node) -> list[list[Any]]:
    """In the order of `_KINDS`, and with waitables in the place of events."""
    plain = node.subscriptions, node.guards, node.timers, node.clients, node.services
    return [list(group) for group in (*plain, node.waitables)]


def _execute(waitable: Any, data: Any) -> None:
    _run(Task(waitable.execute(data)))


def _run(task: Task) -> None:
    task()
    task.result()  # Raises what the callback raised.
