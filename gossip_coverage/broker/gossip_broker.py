"""`gossip_broker`: emulates a short-range radio, and runs the rule for the pairs that meet.

It holds no ownership, so it can be killed and started again at any time.
"""

import random
from collections import Counter
from dataclasses import dataclass
from functools import partial

from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.events import LinkUp, Solved
from gossip_coverage_core.agent.protocol.frames import Beacon, FrameError, MeetingFrame
from gossip_coverage_core.graphs.links import Links
from gossip_coverage_core.support.errors import InputError

from ..ros import diagnostics, topics
from ..ros.broker_frames import BrokerCodec
from ..ros.checks.central_status import CentralStatus
from ..ros.context import Context
from ..ros.messages import LATCHED_QUEUE, RADIO, RELIABLE, frame_message
from ..ros.robot_status import THE_BROKER
from ..ros.runtime.process import run_node
from ..ros.solving import BackgroundSolver
from ..ros.timing import wall_timer

_TICK = 0.05  # s

_LINK_HOLD = 3.0
"""Seconds of real time for which a link that has fired carries frames, also out of range.

The paper's exchange takes no time. Ours takes some, and on a fast clock the robots drive far in it.
"""


@dataclass(frozen=True)
class _Channels:
    inbox: Publisher
    from_broker: Publisher


class GossipBroker:
    def __init__(self, node: Node) -> None:
        self._context = context = Context(node)
        scenario = context.scenario
        if scenario.link != "broker":
            raise InputError(f"the scenario has `link: {scenario.link}`, so leave the broker out")
        rng = random.Random(scenario.seed)
        self._links = Links(scenario.graph, scenario.comm_range, scenario.comm_rate, rng)
        self._held_until: dict[tuple[int, int], float] = {}
        self._codec = BrokerCodec(context.codec, scenario.graph.n)
        self._solver = BackgroundSolver(node, scenario)
        self._counts = Counter({"links": 0, "relayed": 0, "solved": 0})
        self._diagnostics = diagnostics.Diagnostics(node)
        self._status = CentralStatus(context, THE_BROKER)
        self._channels: dict[int, _Channels] = {}
        for robot in scenario.robots:
            self._open_channels(robot.id, robot.name)
        context.roster.listen(self._on_beacon)
        node.create_subscription(UInt8MultiArray, topics.RELAY, self._on_frame, RADIO)
        node.create_subscription(UInt8MultiArray, topics.SOLVE, self._on_request, LATCHED_QUEUE)
        context.watch.every(_TICK, self._fire_links)
        wall_timer(node, diagnostics.PERIOD, self._diagnose)

    def close(self) -> None:
        self._solver.close()

    def _open_channels(self, robot: int, name: str) -> None:
        publisher = partial(self._context.node.create_publisher, UInt8MultiArray)
        self._channels[robot] = _Channels(
            publisher(topics.inbox(name), RADIO), publisher(topics.from_broker(name), RELIABLE)
        )

    def _on_beacon(self, now: float, beacon: Beacon) -> None:
        if beacon.sender not in self._channels:
            self._open_channels(beacon.sender, beacon.name)
        if not self._context.scenario.network:
            self._links.place(now, beacon.sender, beacon.vertex)

    def _fire_links(self) -> None:
        now = self._context.watch.now()
        for robot in self._context.roster.drop_silent(now):
            self._links.remove(robot)
        for leader, follower in self._links.due(now):
            self._held_until[leader, follower] = now + _LINK_HOLD * self._context.real_second
            self._counts["links"] += 1
            self._tell(leader, LinkUp(follower))

    def _on_frame(self, message: UInt8MultiArray) -> None:
        try:
            frame = self._context.codec.decode(bytes(message.data))
        except FrameError as error:
            self._context.dropped[error.reason] += 1
            return
        if not isinstance(frame, MeetingFrame):
            self._context.dropped["malformed"] += 1
        elif not self._linked(*sorted((frame.sender, frame.recipient))):
            self._context.dropped["range"] += 1
        else:
            self._counts["relayed"] += 1
            self._channels[frame.recipient].inbox.publish(message)

    def _linked(self, i: int, j: int) -> bool:
        if self._context.scenario.network:
            return i in self._channels and j in self._channels
        held = self._context.watch.now() < self._held_until.get((i, j), 0.0)
        return held or self._links.in_range(i, j)

    def _on_request(self, message: UInt8MultiArray) -> None:
        try:
            robot, request = self._codec.decode_request(bytes(message.data))
        except FrameError as error:
            self._context.dropped[error.reason] += 1
            return
        if robot in self._channels:
            self._counts["solved"] += 1
            self._solver.solve(robot, request, partial(self._tell, robot))

    def _tell(self, robot: int, event: LinkUp | Solved) -> None:
        self._channels[robot].from_broker.publish(frame_message(self._codec.encode_event(event)))

    def _diagnose(self) -> None:
        values = {"robots": len(self._context.roster.peers), **self._counts}
        dropped = self._context.dropped
        self._diagnostics.publish(values, dropped, self._status.publish(dropped).problems)


def main() -> None:
    run_node("gossip_broker", GossipBroker)


if __name__ == "__main__":
    main()
