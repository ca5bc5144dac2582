"""Joins the mesh to this machine's ROS graph, where the fleet then looks as on any other link."""

import json
import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String, UInt8MultiArray

from gossip_coverage_core.features.tasks import Task

from ..mesh import Identity, Kind, Mesh, Message, Role
from ..mesh.beacons import unpack_beacon
from ..mesh.reports import pack_task, text_in, unpack_task
from ..ros import topics
from ..ros.context import Context
from ..ros.messages import RADIO, RELIABLE, frame_message
from ..ros.outlet import FleetTopics, TopicOutlet
from ..ros.timing import wall_timer

_log = logging.getLogger(__name__)

# Seconds of real time.
_POLL = 0.1  # for beacons, which do not wake the node
_REPEAT = 10.0  # The mesh itself repeats a request for so long.
_GIVE_UP = 600.0
_MAX_UNCONFIRMED = 1024


@dataclass
class _Unconfirmed:
    asked: float
    due: float


class Gateway:
    """`on_request` and `on_task` get what robots have heard, from whomever."""

    def __init__(
        self, context: Context, on_request: Callable[[str], None], on_task: Callable[[Task], None]
    ) -> None:
        self._context, self._on_request, self._on_task = context, on_request, on_task
        node, scenario = context.node, context.scenario
        assert context.key, "a scenario with a mesh has a key"
        self._mesh = Mesh(scenario, context.key, Identity(Role.MONITOR, scenario.graph.fingerprint))
        self._fleet = FleetTopics(context, statuses=RELIABLE.depth)
        self._outlets: dict[str, TopicOutlet] = {}
        self._unconfirmed: dict[bytes, _Unconfirmed] = {}
        """By kind and bytes."""
        self._beacons = node.create_publisher(UInt8MultiArray, topics.BEACONS, RADIO)
        node.create_subscription(String, topics.REQUEST, self._pass_request_on, RELIABLE)
        node.create_subscription(PoseStamped, topics.TASK, self._pass_task_on, RELIABLE)
        wall_timer(node, _POLL, self._update)
        self._mesh.start()

    @property
    def dropped(self) -> Counter[str]:
        return self._mesh.dropped

    @property
    def problem(self) -> str | None:
        if not self._mesh.members(Role.ROBOT):
            return f"no robot is on the mesh: {self._mesh.advice}"
        waiting = sum(self._mesh.now > each.asked + _REPEAT for each in self._unconfirmed.values())
        return f"requests that no robot has confirmed yet: {waiting}" if waiting else None

    def close(self) -> None:
        self._mesh.close()

    def _pass_request_on(self, message: String) -> None:
        self._ask(bytes([Kind.REQUEST]) + message.data.encode())

    def _pass_task_on(self, message: PoseStamped) -> None:
        self._ask(bytes([Kind.TASK]) + pack_task(self._context.places.task(message)))

    def _ask(self, request: bytes) -> None:
        if len(self._unconfirmed) >= _MAX_UNCONFIRMED:
            _log.warning("a request was dropped, as %d wait for a robot", _MAX_UNCONFIRMED)
            return
        self._unconfirmed[request] = _Unconfirmed(self._mesh.now, 0.0)
        self._repeat_requests()

    def _repeat_requests(self) -> None:
        now, robots = self._mesh.now, self._mesh.members(Role.ROBOT)
        for request, unconfirmed in list(self._unconfirmed.items()):
            if now > unconfirmed.asked + _GIVE_UP:
                _log.warning("no robot has confirmed a request in %.0f s, so it is lost", _GIVE_UP)
                del self._unconfirmed[request]
            elif robots and now >= unconfirmed.due:
                unconfirmed.due = now + _REPEAT
                for robot in robots:
                    self._mesh.send(robot, Kind(request[0]), request[1:], surely=True)

    def _update(self) -> None:
        context = self._context
        for message in self._mesh.take():
            sender = message.sender
            if sender.role != Role.ROBOT:
                continue
            if sender.graph != context.scenario.graph.fingerprint:
                context.dropped["map"] += 1
            elif context.roster.admits(sender.robot, sender.name):
                try:
                    self._publish(message)
                except (IndexError, KeyError, TypeError, ValueError):
                    context.dropped["report"] += 1
        if self._unconfirmed:
            self._repeat_requests()

    def _publish(self, message: Message) -> None:
        context, name = self._context, message.sender.name
        if name not in self._outlets:
            self._outlets[name] = TopicOutlet(context, self._fleet, name)
        if message.kind == Kind.BEACON:
            if beacon := unpack_beacon(message.sender, message.data, context.scenario.graph.n):
                self._beacons.publish(frame_message(context.codec.encode(beacon)))
        elif message.kind == Kind.STATUS:
            self._outlets[name].status(text_in(message.data))
        elif message.kind == Kind.REPORT:
            _report(self._outlets[name], json.loads(text_in(message.data)))
        elif message.kind == Kind.CONFIRMED:
            self._confirmed(message.data)

    def _confirmed(self, request: bytes) -> None:
        self._unconfirmed.pop(request, None)
        if request[0] == Kind.REQUEST:
            self._on_request(request[1:].decode())
        elif heard := unpack_task(request[1:], self._context.scenario.graph.n):
            self._on_task(heard.task)


def _report(outlet: TopicOutlet, words: object) -> None:
    match words:
        case ["territory", list(vertices)]:
            outlet.territory(np.array(vertices, np.int32))
        case ["path", list(route)]:
            outlet.path(np.array(route, float).reshape(-1, 2))
        case ["event", str(kind), dict(values)]:
            outlet.event(kind, values)
        case ["task", str(status), dict(values)]:
            outlet.task(status, values)
