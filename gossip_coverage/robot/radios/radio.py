"""What every radio does."""

import random
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Protocol

from gossip_coverage_core.agent.events import Event, Online, Received, Send, Solve
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import TaskHeard
from gossip_coverage_core.scenario import Robot

from ...ros.context import Context
from ...ros.outlet import Outlet
from ...ros.solving import BackgroundSolver

# Seconds of real time.
HEARD_JUST_NOW = 3.0
_TIME_TO_FIND_THE_FLEET = 10.0


class RequestHandler(Protocol):
    def __call__(self, request: str, /) -> bool:
        """False where it is meant for another robot."""


class Radio(ABC):
    """Hands `deliver` the frames that arrive, the links that fire and the solver's answers."""

    outlet: Outlet
    """For what the robot tells people."""

    def __init__(
        self, context: Context, robot: Robot, loss: float, deliver: Callable[[Event], None]
    ) -> None:
        self._context = context
        self._robot = robot
        self._loss = loss
        self._deliver = deliver
        self._rng = random.Random()
        self._solver = BackgroundSolver(context.node, context.scenario)
        self._started = time.monotonic()

    @property
    def is_new(self) -> bool:
        """It may not have found all the others yet."""
        return time.monotonic() < self._started + _TIME_TO_FIND_THE_FLEET

    @property
    def problem(self) -> str | None:
        return None

    @property
    def dropped(self) -> Counter[str]:
        """Frames and packets, by reason."""
        return self._context.dropped

    @abstractmethod
    def take_requests(
        self, on_request: RequestHandler, on_task: Callable[[TaskHeard], None]
    ) -> None:
        """`on_task` gets the tasks that come as poses."""

    @abstractmethod
    def listeners(self) -> Collection[int]:
        """The robots that would hear a request now, as far as this one can tell."""

    def why_unheard_by(self, robot: str) -> str | None:
        """For a request that names another robot. None where that one may yet hear it."""
        is_known = robot in self._context.roster.names.values()
        return None if is_known else f"the fleet has no robot called {robot}"

    @abstractmethod
    def send(self, action: Send) -> None: ...

    @abstractmethod
    def listen(self) -> None:
        """For beacons, which may cost CPU."""

    @abstractmethod
    def announce(self, now: float, beacon: Beacon, period: float) -> None:
        """Called on each tick. It is sent every `period` at least, and at once if it has news."""

    @abstractmethod
    def hear(self, now: float) -> None:
        """Takes in the beacons that have come since the last time."""

    def update(self, now: float) -> None:
        self._context.roster.drop_silent(now)

    def solve(self, request: Solve) -> None:
        self._solver.solve(self._robot.id, request, self._deliver)

    def check(self) -> None:
        """A robot that hears no other listens for the monitor, to learn whose fault that is."""
        others = [robot for robot in self._heard_just_now() if robot != self._robot.id]
        if others:
            self._deliver(Online(self._rng.choice(others)))
        elif self._hears_monitor():
            self._deliver(Online())

    def close(self) -> None:
        self._solver.close()

    @abstractmethod
    def _heard_just_now(self) -> Sequence[int]: ...

    @abstractmethod
    def _hears_monitor(self) -> bool: ...

    def _receive(self, frame: bytes) -> None:
        if self._rng.random() < self._loss:
            self._context.dropped["loss"] += 1
        else:
            self._deliver(Received(frame))
