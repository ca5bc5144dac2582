"""Joins the mesh to this machine's ROS graph, where the fleet then looks as on any other link."""

import json
from collections import Counter, deque
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String, UInt8MultiArray

from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.support.errors import InputError

from ..mesh import Identity, Mesh, Message, MessageKind, Role
from ..mesh.beacons import unpack_beacon
from ..mesh.reports import pack_task, text_in, unpack_task
from ..mesh.requests import Requests
from ..ros import topics
from ..ros.context import Context
from ..ros.messages import RADIO, RELIABLE, frame_message
from ..ros.outlet import FleetTopics, TopicOutlet
from ..ros.requests import MAX_CHARACTERS, RobotCommand, read_request
from ..ros.timing import wall_timer

_POLL = 0.1  # s of real time
_AT_ONCE = RELIABLE.depth // 4
"""Reports on one poll. More might overrun a subscriber, as when an outage ends."""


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
        self._requests = Requests(self._mesh)
        self._reports: deque[Message] = deque()
        self._beacons = node.create_publisher(UInt8MultiArray, topics.BEACONS, RADIO)
        node.create_subscription(String, topics.REQUEST, self._pass_request_on, RELIABLE)
        node.create_subscription(PoseStamped, topics.TASK, self._pass_task_on, RELIABLE)
        wall_timer(node, _POLL, self._update)

    @property
    def dropped(self) -> Counter[str]:
        return self._mesh.dropped

    @property
    def problem(self) -> str | None:
        if not self._mesh.members(Role.ROBOT):
            return f"no robot is on the mesh: {self._mesh.advice}"
        return self._requests.problem

    def close(self) -> None:
        self._mesh.close()

    def _pass_request_on(self, message: String) -> None:
        """The robots refuse a bad one, and say why. Of one that is too long, the start will do."""
        text, context = message.data[: MAX_CHARACTERS + 1], self._context
        try:
            event = read_request(text, context.scenario, context.places).event
        except InputError:
            event = None
        self._requests.ask(
            MessageKind.REQUEST, text.encode(), can_wait=type(event) is not RobotCommand
        )

    def _pass_task_on(self, message: PoseStamped) -> None:
        self._requests.ask(
            MessageKind.TASK, pack_task(self._context.places.task(message)), can_wait=True
        )

    def _update(self) -> None:
        for message in filter(self._is_from_the_fleet, self._mesh.receive()):
            if message.kind == MessageKind.BEACON:
                self._publish(message)
            else:
                self._reports.append(message)
        for _ in range(min(len(self._reports), _AT_ONCE)):
            try:
                self._publish(self._reports.popleft())
            except (IndexError, KeyError, TypeError, ValueError):
                self._context.dropped["report"] += 1
        self._requests.update()

    def _is_from_the_fleet(self, message: Message) -> bool:
        context, sender = self._context, message.sender
        if sender.role != Role.ROBOT:
            return False
        if sender.graph != context.scenario.graph.fingerprint:
            context.dropped["map"] += 1
            return False
        return context.roster.admits(sender.robot, sender.name)

    def _publish(self, message: Message) -> None:
        context, name = self._context, message.sender.name
        if name not in self._outlets:
            self._outlets[name] = TopicOutlet(context, self._fleet, name)
        if message.kind == MessageKind.BEACON:
            if beacon := unpack_beacon(message.sender, message.data, context.scenario.graph.n):
                self._beacons.publish(frame_message(context.codec.encode(beacon)))
        elif message.kind == MessageKind.STATUS:
            self._outlets[name].status(text_in(message.data))
        elif message.kind == MessageKind.REPORT:
            _report(self._outlets[name], json.loads(text_in(message.data)))
        elif message.kind == MessageKind.CONFIRMED:
            self._confirmed(message.data)

    def _confirmed(self, request: bytes) -> None:
        self._requests.confirm(request)
        if request[0] == MessageKind.REQUEST:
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
