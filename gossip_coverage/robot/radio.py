"""A robot's radio: through the broker, or straight to the other robots."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.events import Event, LinkUp, Online, Received, Send, Solve
from gossip_coverage_core.agent.protocol.frames import Beacon, FrameError
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import Robot

from ..ros import topics
from ..ros.broker_frames import BrokerCodec
from ..ros.context import Context
from ..ros.messages import LATCHED, RADIO, RELIABLE, frame_message
from ..ros.solving import BackgroundSolver
from .beacons import BeaconListener, BeaconPublisher

_HEARD_JUST_NOW = 3.0  # s of real time
_READY_INBOXES = 32
"""DDS takes a moment to connect a new publisher, but each costs memory on both sides. So a robot
connects to this many others as soon as it hears them, and to the rest once it needs to."""


class Radio(ABC):
    """Hands `deliver` the frames that arrive, the links that fire and the solver's answers."""

    def __init__(
        self, context: Context, robot: Robot, loss: float, deliver: Callable[[Event], None]
    ) -> None:
        self._context = context
        self._robot = robot
        self._loss = loss
        self._deliver = deliver
        self._rng = random.Random()
        node = context.node
        self._solver = BackgroundSolver(node, context.scenario)
        self._publisher = BeaconPublisher(node, context.codec, context.roster, context.real_second)
        self._listener = BeaconListener(node, context.scenario, context.roster, context.real_second)
        node.create_subscription(UInt8MultiArray, topics.inbox(robot.name), self._on_frame, RADIO)
        self._monitor: Subscription | None = None
        self._monitor_heard = -math.inf

    @property
    def problem(self) -> str | None:
        return None

    @abstractmethod
    def send(self, action: Send) -> None: ...

    def listen(self) -> None:
        """For beacons, which costs CPU."""
        self._listener.open()

    def announce(self, now: float, beacon: Beacon) -> None:
        self._publisher.announce(now, beacon)
        self._listener.move_to(now, (beacon.x, beacon.y))

    def solve(self, request: Solve) -> None:
        self._solver.solve(self._robot.id, request, self._deliver)

    def check(self) -> None:
        """A robot that hears no other listens for the monitor, to learn whose fault that is."""
        context = self._context
        since = context.watch.now() - _HEARD_JUST_NOW * context.real_second
        heard = [robot for robot, peer in context.roster.peers.items() if peer.heard > since]
        if others := [robot for robot in heard if robot != self._robot.id]:
            self._deliver(Online(self._rng.choice(others)))
            if self._monitor:
                context.node.destroy_subscription(self._monitor)
                self._monitor = None
        elif self._monitor_heard > since:
            self._deliver(Online())
        elif self._monitor is None:
            subscribe = context.node.create_subscription
            self._monitor = subscribe(DiagnosticArray, topics.STATUS, self._on_monitor, RADIO)

    def hear(self, now: float) -> None:
        """Takes in the beacons that have come since the last time."""
        self._listener.collect(now)

    def update(self, now: float) -> None:
        self._context.roster.drop_silent(now)

    def close(self) -> None:
        self._solver.close()

    def _on_monitor(self, _: DiagnosticArray) -> None:
        self._monitor_heard = self._context.watch.now()

    def _on_frame(self, message: UInt8MultiArray) -> None:
        if self._rng.random() < self._loss:
            self._context.dropped["loss"] += 1
        else:
            self._deliver(Received(bytes(message.data)))


class BrokerRadio(Radio):
    """The broker fires the links and relays the frames."""

    def __init__(
        self, context: Context, robot: Robot, loss: float, deliver: Callable[[Event], None]
    ) -> None:
        super().__init__(context, robot, loss, deliver)
        node = context.node
        self._codec = BrokerCodec(context.codec, context.scenario.graph.n)
        self._relay = node.create_publisher(UInt8MultiArray, topics.RELAY, RADIO)
        # Latched, so that a broker that starts again finds the request that it left unanswered.
        self._requests = node.create_publisher(UInt8MultiArray, topics.SOLVE, LATCHED)
        topic = topics.from_broker(robot.name)
        node.create_subscription(UInt8MultiArray, topic, self._on_broker, RELIABLE)
        if context.scenario.network:
            self.listen()

    @property
    def problem(self) -> str | None:
        return None if self._relay.get_subscription_count() else "no gossip_broker is running"

    def send(self, action: Send) -> None:
        self._relay.publish(frame_message(action.frame))

    def solve(self, request: Solve) -> None:
        if self._context.scenario.solver == "robot":
            super().solve(request)
        else:
            self._requests.publish(
                frame_message(self._codec.encode_request(self._robot.id, request))
            )

    def _on_broker(self, message: UInt8MultiArray) -> None:
        try:
            event = self._codec.decode_event(bytes(message.data))
        except FrameError as error:
            self._context.dropped[error.reason] += 1
        else:
            self._deliver(event)


class DirectRadio(Radio):
    """The robot fires its own links, going by the beacons that it hears, and runs the rule."""

    def __init__(
        self, context: Context, robot: Robot, loss: float, deliver: Callable[[Event], None]
    ) -> None:
        super().__init__(context, robot, loss, deliver)
        self._inboxes: dict[int, Publisher] = {}
        self._vertices: dict[int, int] = {}
        """Of the robots with higher ids, whose meetings this one leads."""
        self._vertex = -1
        self._in_range: set[int] = set()
        self._updated = 0.0
        self.listen()

    def send(self, action: Send) -> None:
        if action.peer in self._context.roster.names:
            self._inbox(action.peer).publish(frame_message(action.frame))

    def announce(self, now: float, beacon: Beacon) -> None:
        super().announce(now, beacon)
        scenario = self._context.scenario
        if beacon.vertex != self._vertex and not scenario.network:
            self._vertex = beacon.vertex
            in_range = paths.ball(scenario.graph, beacon.vertex, scenario.comm_range)
            self._in_range = set(in_range.tolist())

    def hear(self, now: float) -> None:
        for beacon in self._listener.collect(now):
            peer = beacon.sender
            if peer > self._robot.id:
                self._vertices[peer] = beacon.vertex
            wanted = len(self._inboxes) < _READY_INBOXES or beacon.vertex in self._in_range
            if wanted and peer != self._robot.id:
                self._inbox(peer)

    def update(self, now: float) -> None:
        """Each link in range is a Poisson process, which has fired since the last time or not."""
        for robot in self._context.roster.drop_silent(now):
            self._vertices.pop(robot, None)
        chance = -math.expm1(self._context.scenario.comm_rate * (self._updated - now))
        self._updated = now
        near = [peer for peer, vertex in self._vertices.items() if vertex in self._in_range]
        fired = [peer for peer in near if self._rng.random() < chance]
        self._rng.shuffle(fired)
        for peer in fired:
            self._deliver(LinkUp(peer))

    def _inbox(self, peer: int) -> Publisher:
        if peer not in self._inboxes:
            topic = topics.inbox(self._context.roster.names[peer])
            self._inboxes[peer] = self._context.node.create_publisher(UInt8MultiArray, topic, RADIO)
        return self._inboxes[peer]
