"""The fleet's news, which is the same on every link."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.support.arrays import Floats, Vertices
from gossip_coverage_core.support.outputs import DAMAGE

from ...mesh.reports import AnyRequest
from ...record.recorder import Values
from ...ros.drops import dropping_on_fault
from ...ros.editions import EditionCensus


class StatusNews(NamedTuple):
    text: str


class BeaconNews(NamedTuple):
    codec: Codec
    """Of the graph that it is on."""
    beacon: Beacon


class TerritoryNews(NamedTuple):
    robot: str
    vertices: Vertices


class PathNews(NamedTuple):
    robot: str
    route: Floats


class EventNews(NamedTuple):
    robot: str
    kind: str
    values: Values


class TaskReportNews(NamedTuple):
    robot: str
    status: str
    values: Values


class RequestNews(NamedTuple):
    request: AnyRequest


AnyNews = (
    StatusNews | BeaconNews | TerritoryNews | PathNews | EventNews | TaskReportNews | RequestNews
)


class Feed(Protocol):
    @property
    def census(self) -> EditionCensus: ...

    @property
    def advice(self) -> str:
        """For when no robot is heard."""

    @property
    def sends_one_by_one(self) -> bool:
        """A request costs as much again for each robot that gets it."""

    @property
    def finds_new_networks(self) -> bool:
        """It needs no new start where a network has come up since."""

    def receive(self) -> list[AnyNews]:
        """All that has come since the last time. It does not wait."""

    def follow(self, robot: str) -> None:
        """Its territory and its path are wanted."""

    def send(self, request: str, robots: Collection[str] | None) -> None:
        """To these at least, or to all."""

    def close(self) -> None: ...


@contextmanager
def dropping_nonsense(dropped: Counter[str]) -> Iterator[None]:
    """For the handling of one piece of news."""
    with dropping_on_fault(dropped):
        try:
            yield
        except DAMAGE:
            dropped["report"] += 1
