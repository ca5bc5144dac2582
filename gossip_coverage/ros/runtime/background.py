"""Slow work, kept off the executor's thread."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from rclpy.node import Node

Result = TypeVar("Result")
_Job = tuple[Callable[[], Any], Callable[[Any], None]]


class Background:
    """One thread. A job that still waits is replaced by a newer one with its key.

    So the queue is bounded, and holds no work that is out of date.
    """

    def __init__(self, node: Node) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._waiting: dict[Hashable, _Job] = {}
        self._running: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._finished = node.create_guard_condition(self._deliver)

    def run(
        self, work: Callable[[], Result], then: Callable[[Result], None], key: Hashable = 0
    ) -> None:
        """`then` gets the result, on the executor's thread."""
        self._waiting[key] = work, then
        if self._running and self._running[0].done():
            self._finished.trigger()  # Fast DDS can lose a trigger that comes just as a wait ends.
        self._start_next()

    def close(self) -> None:
        """Waits for the job that is running, and drops the others."""
        self._thread.shutdown()

    def _start_next(self) -> None:
        if self._waiting and not self._running:
            work, then = self._waiting.pop(next(iter(self._waiting)))
            future = self._thread.submit(work)
            self._running = future, then
            future.add_done_callback(lambda _: self._finished.trigger())

    def _deliver(self) -> None:
        if self._running and self._running[0].done():
            (future, then), self._running = self._running, None
            self._start_next()
            then(future.result())
