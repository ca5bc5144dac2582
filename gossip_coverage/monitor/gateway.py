"""Joins the mesh to this machine's ROS graph, where the fleet then looks as on any other link."""

from collections import Counter, deque
from collections.abc import Callable

from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.support.outputs import DAMAGE

from ..mesh import Mesh, Message, MessageKind, Role
from ..mesh.beacons import unpack_beacon
from ..mesh.reports import AnyRequest, pack_task, read_report, text_in, unpack_request
from ..mesh.requests import Requests
from ..ros import topics
from ..ros.context import Context
from ..ros.drops import dropping_on_fault
from ..ros.messages import RADIO, RELIABLE, frame_message
from ..ros.outlet import FleetTopics, TopicOutlet
from ..ros.requests import MAX_CHARACTERS
from ..ros.timing import wall_timer

_POLL = 0.1  # s of real time
_AT_ONCE = RELIABLE.depth // 4
"""Reports on one poll. More might overrun a subscriber, as when an outage ends."""


class Gateway:
    """`on_heard` gets what robots have heard from whomever, and `on_lost` what none has of ours."""

    def __init__(
        self,
        context: Context,
        fleet: FleetTopics,
        on_heard: Callable[[AnyRequest], None],
        on_lost: Callable[[AnyRequest, str], None],
    ) -> None:
        self._context, self._fleet, self._on_heard = context, fleet, on_heard
        self._mesh = Mesh(context.scenario, context.key, Role.MONITOR)
        self._outlets: dict[str, TopicOutlet] = {}
        self._requests = Requests(self._mesh, lambda data, why: on_lost(unpack_request(data), why))
        self._reports: deque[Message] = deque()
        self._beacons = context.node.create_publisher(UInt8MultiArray, topics.BEACONS, RADIO)
        wall_timer(context.node, _POLL, self._update)

    @property
    def dropped(self) -> Counter[str]:
        return self._mesh.dropped

    @property
    def problem(self) -> str | None:
        if not self._mesh.members(Role.ROBOT):
            return f"no robot is on the mesh: {self._mesh.advice}"
        return self._requests.problem

    def pass_on(self, request: AnyRequest, *, can_wait: bool) -> None:
        """The robots refuse a bad one, and say why. Of one that is too long, the start will do."""
        if isinstance(request, str):
            kind, data = MessageKind.REQUEST, request[: MAX_CHARACTERS + 1].encode()
        else:
            kind, data = MessageKind.TASK, pack_task(request)
        self._requests.ask(bytes([kind]) + data, can_wait=can_wait)

    def close(self) -> None:
        self._mesh.close()

    def _update(self) -> None:
        for message in self._mesh.receive():
            if message.kind == MessageKind.REPORT:
                self._reports.append(message)
            elif message.sender.role == Role.ROBOT:
                self._take(message)
        for _ in range(min(len(self._reports), _AT_ONCE)):
            self._take(self._reports.popleft())
        self._requests.update()

    def _take(self, message: Message) -> None:
        with dropping_on_fault(self._context.dropped):
            try:
                self._publish(message)
            except (IndexError, *DAMAGE):
                self._context.dropped["report"] += 1

    def _publish(self, message: Message) -> None:
        """Of any robot, as on topics. The monitor judges whether it fits the scenario."""
        context, name = self._context, message.sender.name
        if message.kind == MessageKind.STATUS:
            self._fleet.status(text_in(message.data))
        codec = context.codec.on_graph(message.sender.graph)
        if name not in self._outlets:
            if context.roster.id_of(name) is None:
                raise ValueError("no robot has such a name")
            self._outlets[name] = TopicOutlet(context, self._fleet, name)
        if message.kind == MessageKind.BEACON:
            if beacon := unpack_beacon(message.sender, message.data, codec.vertices):
                self._beacons.publish(frame_message(codec.encode(beacon)))
        elif message.kind == MessageKind.REPORT:
            read_report(message, context.scenario.graph, self._outlets[name])
        elif message.kind == MessageKind.CONFIRMED:
            self._requests.confirm(message.data)
            self._on_heard(unpack_request(message.data))
