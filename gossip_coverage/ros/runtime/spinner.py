"""The fast executor, and all that this package uses of rclpy's private interfaces.

rclpy's executors make a task of each callback, and after it wake once more for nothing. The events
executor does neither, but Humble lacks it, and it would empty a `PolledSubscription`.

Any release of rclpy may break this file, so import it only once `self_check` has passed it.
"""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.task import Task
from rclpy.utilities import timeout_sec_to_nsec

try:
    from rclpy.event_handler import EventHandler
except ImportError:  # Humble
    from rclpy.qos_event import QoSEventHandler as EventHandler

_KINDS = "subscription", "guard_condition", "timer", "client", "service", "event"


class Spinner(SingleThreadedExecutor):  # type: ignore[misc]
    """For one node on one thread. Callbacks are plain functions, and take no message info.

    What is seldom ready is left to the base class: services, clients and QoS events. The last
    would slow every wait down, so they are looked at only every `event_period` seconds.
    """

    def __init__(self, node: Node, event_period: float = 1.0) -> None:
        self._alarm = node.create_guard_condition(lambda: None)
        super().__init__(context=node.context)
        self._node, self._wait_set = node, _WaitSet(node, _served_in(node))
        self._event_period, self._events_due = event_period, time.monotonic() + event_period
        self._scheduled: deque[Task] = deque()
        self.add_node(node)

    def spin_once(self, timeout_sec: float | None = None) -> None:
        """Waits for something to do, and does all that is ready."""
        if (entities := _served_in(self._node)) != self._wait_set.entities:
            self._wait_set = _WaitSet(self._node, entities)
        wait_set = self._wait_set
        waitables = wait_set.wait(0.0 if self._scheduled else timeout_sec)
        calls = [partial(self._execute, each, each.take_data()) for each in waitables]
        calls += [partial(self._ring, timer) for timer in wait_set.ready("timer")]
        calls += [partial(self._take, each) for each in wait_set.ready("subscription")]
        calls += [guard.callback for guard in wait_set.ready("guard_condition")]
        is_asked = wait_set.ready("service") or wait_set.ready("client")
        for call in calls:
            call()
        if is_asked or time.monotonic() >= self._events_due:
            self._events_due = time.monotonic() + self._event_period
            self._serve_the_rest()
        while self._scheduled:
            _run(self._scheduled.popleft())

    def create_task(self, callback: Callable[..., Any], *arguments: Any, **options: Any) -> Task:
        """Futures hand their done-callbacks in here, from any thread."""
        self._scheduled.append(task := Task(callback, arguments, options, executor=self))
        self.wake()
        return task

    def wake(self) -> None:
        if self._alarm in self._node.guards:
            self._alarm.trigger()

    def shutdown(self, timeout_sec: float | None = None) -> bool:
        self._node.destroy_guard_condition(self._alarm)
        return bool(super().shutdown(timeout_sec))

    def _execute(self, waitable: Any, data: Any) -> None:
        """A future with no executor would turn errors in its callbacks into warnings."""
        for future in waitable._futures:  # noqa: SLF001
            future._set_executor(self)  # noqa: SLF001
        _run(Task(waitable.execute(data)))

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

    def _serve_the_rest(self) -> None:
        while True:
            try:
                task, *_ = self.wait_for_ready_callbacks(0, [self._node])
            except TimeoutException:
                return
            _run(task)


class Unserved(ReentrantCallbackGroup):  # type: ignore[misc]
    """Executors leave its subscriptions to `take_all`, but still give their QoS warnings."""

    def can_execute(self, entity: Any) -> bool:
        return isinstance(entity, EventHandler)


def take_all(subscription: Any, *, serialised: bool) -> list[tuple[Any, dict[str, Any]]]:
    """The messages that wait in the middleware, each with its info."""
    messages = []
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, serialised):
            messages.append(taken)
    return messages


class _WaitSet:
    """Good for as long as the node has the same entities."""

    def __init__(self, node: Node, entities: list[list[Any]]) -> None:
        self.entities = entities
        *served, self._waitables = entities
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


def _served_in(node: Node) -> list[list[Any]]:
    """In the order of `_KINDS`, and with waitables in the place of events."""
    waitables = [each for each in node.waitables if not isinstance(each, EventHandler)]
    groups = node.subscriptions, node.guards, node.timers, node.clients, node.services, waitables
    usual = node.default_callback_group  # Between callbacks it allows all, but is slow to say so.
    return [
        [e for e in group if e.callback_group is usual or e.callback_group.can_execute(e)]
        for group in groups
    ]


def _run(task: Task) -> None:
    task()
    task.result()  # Raises what the callback raised.
