"""Computations that are too slow for the agent's own thread."""

from collections.abc import Callable
from typing import Any, TypeVar

from .events import Action, Compute, Computed

Result = TypeVar("Result")


class BackgroundJobs:
    def __init__(self, out: list[Action]) -> None:
        self._out = out
        self._waiting: dict[str, tuple[Compute, Callable[[float, Any], None]]] = {}

    def run(
        self, name: str, job: Callable[[], Result], then: Callable[[float, Result], None]
    ) -> None:
        """`then` gets the time and the result, unless a newer job of this name is started first.

        The job runs on another thread, so it may read only what never changes.
        """
        request = Compute(name, job)
        self._waiting[name] = request, then
        self._out.append(request)

    def deliver(self, now: float, event: Computed) -> None:
        name = event.request.name
        if name in self._waiting and self._waiting[name][0] is event.request:
            self._waiting.pop(name)[1](now, event.result)
