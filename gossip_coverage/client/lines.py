"""A command's line to the fleet, on each link."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cached_property, partial
from typing import Any, Protocol

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError

from ..mesh import Mesh, MessageKind, Role
from ..mesh.reports import text_in
from ..ros import topics
from ..ros.editions import EditionCensus, EditionCodec
from ..ros.fleet_key import read_key

_STATUS_TOPICS = topics.ROBOTS, topics.CENTRAL


class FleetLine(Protocol):
    @property
    def advice(self) -> str:
        """For when no robot answers."""

    @property
    def speakers(self) -> int:
        """How many are known to send a status, whether or not one has come yet."""

    def send(self, request: str) -> None: ...

    def offer(self, edition: Edition, robot: str | None = None) -> None:
        """To one robot or all. It may be lost. Raises InputError where the key cannot be read."""

    def editions(self) -> Mapping[str, Edition]:
        """Asks what each robot runs, and gives what `listen` has brought so far, by name.

        With no readable key there are none, as none could be trusted.
        """

    def listen(self, timeout: float) -> list[str]:
        """The robots' statuses that have come, as JSON."""


@contextmanager
def open_line(scenario: Scenario) -> Iterator[FleetLine]:
    """`--help` works without ROS, and so does a mesh."""
    if scenario.link == "mesh":
        with closing(_MeshLine(scenario)) as line:
            yield line
    else:
        from ..ros.watcher import Watcher

        with Watcher() as watcher:
            yield _TopicLine(scenario, watcher)


def _codec_of(scenario: Scenario) -> EditionCodec:
    return EditionCodec(Codec(scenario.graph, read_key(scenario)), Counter())


class _TopicLine:
    advice = "check ROS_DOMAIN_ID, and that the nodes run"

    def __init__(self, scenario: Scenario, watcher: Any) -> None:
        from std_msgs.msg import String

        self._scenario, self._watcher = scenario, watcher
        self._heard: list[String] = []
        self._requests = watcher.node.create_publisher(String, topics.REQUEST, 10)
        for topic in _STATUS_TOPICS:
            watcher.node.create_subscription(String, topic, self._heard.append, 1024)

    @property
    def speakers(self) -> int:
        return sum(map(self._watcher.node.count_publishers, _STATUS_TOPICS))

    def send(self, request: str) -> None:
        self._requests.publish(self._requests.msg_type(data=request))

    def offer(self, edition: Edition, robot: str | None = None) -> None:
        self._census.offer(edition, robot)

    def editions(self) -> Mapping[str, Edition]:
        try:
            self._census.ask()
        except InputError:
            return {}
        return self._census.running

    def listen(self, timeout: float) -> list[str]:
        self._heard.clear()
        self._watcher.listen(timeout)
        return [message.data for message in self._heard]

    @cached_property
    def _census(self) -> EditionCensus:
        """Other requests need no key on topics."""
        from ..ros.edition_watch import census_on_topic

        return census_on_topic(self._watcher.node, self._scenario, _codec_of(self._scenario))


class _MeshLine:
    def __init__(self, scenario: Scenario) -> None:
        self._mesh = Mesh(scenario, read_key(scenario), Role.COMMAND)
        send = partial(self._mesh.send_to_all, Role.ROBOT, MessageKind.EDITION)
        self._census = EditionCensus(scenario, _codec_of(scenario), send)

    @property
    def advice(self) -> str:
        return self._mesh.advice

    @property
    def speakers(self) -> int:
        return len(self._mesh.members(Role.ROBOT))

    def send(self, request: str) -> None:
        self._mesh.send_to_all(Role.ROBOT, MessageKind.REQUEST, request.encode(), surely=True)

    def offer(self, edition: Edition, robot: str | None = None) -> None:
        self._census.offer(edition, robot)

    def editions(self) -> Mapping[str, Edition]:
        self._census.ask()
        return self._census.running

    def listen(self, timeout: float) -> list[str]:
        statuses = []
        for message in self._mesh.receive(timeout):
            if message.kind == MessageKind.STATUS:
                with suppress(ValueError):
                    statuses.append(text_in(message.data))
            elif message.kind == MessageKind.EDITION:
                self._census.hear(message.data)
        return statuses

    def close(self) -> None:
        self._mesh.close()
