"""Robots report to it as to a monitor."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Floats, Vertices
from gossip_coverage_core.support.terminal import printable

from ...mesh import Mesh, Message, MessageKind, Role
from ...mesh.beacons import unpack_beacon
from ...mesh.reports import read_report, text_in, unpack_request
from ...ros.editions import EditionCodec
from ...ros.editions.mesh_census import MeshCensus
from .feed import (
    AnyNews,
    BeaconNews,
    EventNews,
    PathNews,
    RequestNews,
    StatusNews,
    TaskReportNews,
    TerritoryNews,
    dropping_nonsense,
)


class MeshFeed:
    sends_one_by_one = finds_new_networks = True

    def __init__(self, scenario: Scenario, key: bytes | None, dropped: Counter[str]) -> None:
        self._graph, self._codec, self._dropped = (
            scenario.graph,
            Codec(scenario.graph, key),
            dropped,
        )
        self._mesh = Mesh(scenario, key, Role.MONITOR)
        self.census = MeshCensus(scenario, key, EditionCodec(self._codec, dropped))

    @property
    def advice(self) -> str:
        return self._mesh.advice

    def receive(self) -> list[AnyNews]:
        self.census.receive()
        news: list[AnyNews] = []
        for message in self._mesh.receive():
            if message.sender.role == Role.ROBOT:
                with dropping_nonsense(self._dropped):
                    self._read(message, news)
        return news

    def follow(self, robot: str) -> None:
        """Each robot sends them unasked."""

    def send(self, request: str, robots: Collection[str] | None) -> None:
        for each in self._mesh.members(Role.ROBOT):
            if robots is None or (each.identity and each.identity.name in robots):
                self._mesh.send(each, MessageKind.REQUEST, request.encode(), surely=True)

    def close(self) -> None:
        self.census.close()
        self._mesh.close()

    def _read(self, message: Message, news: list[AnyNews]) -> None:
        if message.kind == MessageKind.STATUS:
            news.append(StatusNews(text_in(message.data)))
        elif message.kind == MessageKind.BEACON:
            codec = self._codec.on_graph(message.sender.graph)
            if beacon := unpack_beacon(message.sender, message.data, codec.vertices):
                news.append(BeaconNews(codec, beacon))
        elif message.kind == MessageKind.REPORT:
            read_report(message, self._graph, _Reports(message.sender.name, news))
        elif message.kind == MessageKind.CONFIRMED:
            news.append(RequestNews(unpack_request(message.data)))


class _Reports:
    """Adds one robot's to the news."""

    def __init__(self, robot: str, news: list[AnyNews]) -> None:
        self._robot, self._add = robot, news.append

    def territory(self, territory: Vertices) -> None:
        self._add(TerritoryNews(self._robot, territory))

    def path(self, route: Floats) -> None:
        self._add(PathNews(self._robot, route))

    def event(self, kind: str, values: Mapping[str, Any]) -> None:
        self._add(EventNews(self._robot, printable(kind), _as_text(values)))

    def task(self, status: str, values: Mapping[str, Any]) -> None:
        self._add(TaskReportNews(self._robot, printable(status), _as_text(values)))


def _as_text(values: Mapping[str, Any]) -> dict[str, str]:
    return {key: printable(str(value)) for key, value in values.items()}
