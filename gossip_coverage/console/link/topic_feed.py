"""The fleet's topics, on `link: broker` and `link: direct`. This alone needs ROS."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import GridCells, Path
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import String, UInt8MultiArray

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Scenario

from ...ros import topics
from ...ros.editions import EditionCensus, EditionCodec
from ...ros.heard_robots import read_beacon
from ...ros.messages import (
    ANSWERS,
    EVERY_ONE,
    LATCHED,
    RADIO,
    RELIABLE,
    frame_in,
    frame_message,
    route_of,
    values_of,
    xy_of,
)
from ...ros.places import Places
from ...ros.runtime.polled import PolledSubscription
from ...ros.runtime.self_check import why_not_fast
from ...ros.watcher import Watcher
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

_SPINS = 256  # on one `receive`, where messages do not wait in the middleware


class _Topic(NamedTuple):
    subscription: PolledSubscription
    unpack: Callable[[bytes], Any]
    read: Callable[[Any], Iterable[AnyNews]]


class TopicFeed:
    """It polls, as an executor would go through every robot's topics for each message."""

    advice = "check ROS_DOMAIN_ID, and that the nodes run"
    sends_one_by_one = finds_new_networks = False

    def __init__(
        self, scenario: Scenario, key: bytes | None, places: Places, dropped: Counter[str]
    ) -> None:
        self._codec, self._places, self._dropped = Codec(scenario.graph, key), places, dropped
        self._topics: dict[str, _Topic] = {}
        with ExitStack() as stack:
            self._watcher = stack.enter_context(Watcher())
            node = self._watcher.node
            self._must_spin = why_not_fast(node.context) is not None
            self._requests = node.create_publisher(String, topics.REQUEST, ANSWERS)
            questions = node.create_publisher(UInt8MultiArray, topics.EDITIONS, RADIO)
            self.census = EditionCensus(
                scenario,
                EditionCodec(self._codec, dropped),
                lambda data: questions.publish(frame_message(data)),
            )
            self._subscribe_to_the_fleet()
            self._stack = stack.pop_all()

    def receive(self) -> list[AnyNews]:
        news: list[AnyNews] = []
        for _ in range(_SPINS if self._must_spin else 1):
            if self._must_spin:
                self._watcher.listen(0.0)
            if not self._take(news):
                break
        return news

    def follow(self, robot: str) -> None:
        def territory(message: GridCells) -> list[AnyNews]:
            return [TerritoryNews(robot, self._places.vertices_at(xy_of(message.cells)))]

        if topics.territory(robot) not in self._topics:
            self._add(GridCells, topics.territory(robot), LATCHED, territory)
            self._add(Path, topics.path(robot), LATCHED, lambda m: [PathNews(robot, route_of(m))])

    def send(self, request: str, robots: Collection[str] | None) -> None:
        self._requests.publish(String(data=request))

    def close(self) -> None:
        self._stack.close()

    def _take(self, news: list[AnyNews]) -> bool:
        """Whether any message was waiting."""
        has_any = False
        for subscription, unpack, read in self._topics.values():
            for message, _ in subscription.take_with_info(serialised=True):
                has_any = True
                with dropping_nonsense(self._dropped):
                    news += read(unpack(message))
        return has_any

    def _subscribe_to_the_fleet(self) -> None:
        """They are read in this order, so a request comes before its answer."""
        add, task_in = self._add, self._places.task
        add(UInt8MultiArray, topics.EDITIONS, RADIO, self._edition)
        add(UInt8MultiArray, topics.BEACONS, RADIO, self._beacon)
        add(String, topics.REQUEST, EVERY_ONE, lambda message: [RequestNews(message.data)])
        add(PoseStamped, topics.TASK, EVERY_ONE, lambda message: [RequestNews(task_in(message))])
        add(DiagnosticArray, topics.EVENTS, EVERY_ONE, partial(_reports, EventNews))
        add(DiagnosticArray, topics.TASK_REPORTS, EVERY_ONE, partial(_reports, TaskReportNews))
        for topic in (topics.ROBOTS, topics.CENTRAL):
            add(String, topic, RELIABLE, lambda message: [StatusNews(message.data)])

    def _add(
        self,
        kind: Any,
        topic: str,
        qos: QoSProfile,
        read: Callable[[Any], Iterable[AnyNews]],
    ) -> None:
        subscription = PolledSubscription(self._watcher.node, kind, topic, qos)
        unpack = frame_in if kind is UInt8MultiArray else lambda m: deserialize_message(m, kind)
        self._topics[topic] = _Topic(subscription, unpack, read)

    def _edition(self, frame: bytes) -> list[AnyNews]:
        self.census.hear(frame)
        return []

    def _beacon(self, frame: bytes) -> list[AnyNews]:
        read = read_beacon(self._codec, frame, self._dropped)
        return [BeaconNews(*read)] if read else []


def _reports(kind: type[EventNews | TaskReportNews], message: DiagnosticArray) -> Iterator[AnyNews]:
    return (kind(each.hardware_id, each.message, values_of(each)) for each in message.status)
