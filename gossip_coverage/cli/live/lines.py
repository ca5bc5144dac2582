"""A command's line to the fleet, on each link."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, Protocol

from gossip_coverage_core.scenario import Scenario

from ...mesh import Mesh, MessageKind, Role
from ...mesh.reports import text_in
from ...ros import topics
from ...ros.fleet_key import read_key

_STATUS_TOPICS = topics.ROBOTS, topics.CENTRAL


class FleetLine(Protocol):
    @property
    def advice(self) -> str:
        """For when no robot answers."""

    @property
    def speakers(self) -> int:
        """How many are known to send a status, whether or not one has come yet."""

    def send(self, request: str) -> None: ...

    def listen(self, timeout: float) -> list[str]:
        """The robots' statuses that have come, as JSON."""


@contextmanager
def open_line(scenario: Scenario) -> Iterator[FleetLine]:
    """`--help` works without ROS, and so does a mesh."""
    if scenario.link == "mesh":
        with closing(_MeshLine(scenario)) as line:
            yield line
    else:
        from ...ros.watcher import Watcher

        with Watcher() as watcher:
            yield _TopicLine(watcher)


class _TopicLine:
    advice = "check ROS_DOMAIN_ID, and that the nodes run"

    def __init__(self, watcher: Any) -> None:
        from std_msgs.msg import String

        self._watcher = watcher
        self._heard: list[String] = []
        self._requests = watcher.node.create_publisher(String, topics.REQUEST, 10)
        for topic in _STATUS_TOPICS:
            watcher.node.create_subscription(String, topic, self._heard.append, 1024)

    @property
    def speakers(self) -> int:
        return sum(map(self._watcher.node.count_publishers, _STATUS_TOPICS))

    def send(self, request: str) -> None:
        self._requests.publish(self._requests.msg_type(data=request))

    def listen(self, timeout: float) -> list[str]:
        self._heard.clear()
        self._watcher.listen(timeout)
        return [message.data for message in self._heard]


class _MeshLine:
    def __init__(self, scenario: Scenario) -> None:
        self._mesh = Mesh(scenario, read_key(scenario), Role.COMMAND)

    @property
    def advice(self) -> str:
        return self._mesh.advice

    @property
    def speakers(self) -> int:
        return len(self._mesh.members(Role.ROBOT))

    def send(self, request: str) -> None:
        for robot in self._mesh.members(Role.ROBOT):
            self._mesh.send(robot, MessageKind.REQUEST, request.encode(), surely=True)

    def listen(self, timeout: float) -> list[str]:
        statuses = []
        for message in self._mesh.receive(timeout):
            if message.kind == MessageKind.STATUS:
                with suppress(ValueError):
                    statuses.append(text_in(message.data))
        return statuses

    def close(self) -> None:
        self._mesh.close()
