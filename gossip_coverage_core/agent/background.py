"""Computations that are too slow for the agent's own thread."""

from collections.abc import Callable
from typing import Any, TypeVar

from .events import Action, Compute, Computed

Result = TypeVar("Result")


class BackgroundJobs:
    def __init__(self, out: list[Action]) -> None:
        self._out = out
        self._waiting: dict[str, tuple[Compute, Callable[[float, Any], None]]] = {}

    def order(
        self, name: str, job: Callable[[], Result], then: Callable[[float, Result], None]
    ) -> None:
        """`then` gets the time and the result, unless a newer job of this name is ordered first.

        The job runs on another thread, so it may read only what never changes.
        """
        work = Compute(name, job)
        self._waiting[name] = work, then
        self._out.append(work)

    def deliver(self, now: float, event: Computed) -> None:
        name = event.work.name
        if name in self._waiting and self._waiting[name][0] is event.work:
            self._waiting.pop(name)[1](now, event.result)
