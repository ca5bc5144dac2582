"""What a record needs to know of the program that keeps it."""

from collections import Counter
from typing import Protocol

from gossip_coverage_core.scenario import Scenario

from ..ros.heard_robots import HeardRobots
from ..ros.places import Places


class RunClock(Protocol):
    def now(self) -> float:
        """Seconds since the run began. It never steps back."""


class RecordHost(Protocol):
    """As a node's `Context`."""

    scenario: Scenario
    places: Places
    real_second: float
    dropped: Counter[str]

    @property
    def watch(self) -> RunClock: ...

    @property
    def roster(self) -> HeardRobots: ...

    def date(self) -> float | None: ...
