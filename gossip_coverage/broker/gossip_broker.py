"""`gossip_broker`: emulates a short-range radio, and runs the rule for the pairs that meet.

It holds no ownership, so it can be killed and started again at any time. It runs the scenario
that the robots run, whatever its own file says.
"""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.events import LinkUp, Solved
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec, FrameError, MeetingFrame
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ..ros import diagnostics, topics
from ..ros.checks.central_status import CentralStatus
from ..ros.context import Context
from ..ros.edition_watch import Editions, follow_fleet
from ..ros.messages import LATCHED_QUEUE, RADIO, RELIABLE, frame_message
from ..ros.robot_status import THE_BROKER
from ..ros.runtime.process import run_node
from ..ros.solving import BackgroundSolver
from ..ros.timing import wall_timer
from .group import RadioGroup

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
        self._solver = BackgroundSolver(node, scenario)
        self._counts = Counter({"links": 0, "relayed": 0, "solved": 0})
        self._diagnostics = diagnostics.Diagnostics(node)
        self._status = CentralStatus(context, THE_BROKER)
        self._channels: dict[str, _Channels] = {}
        self._groups: dict[bytes, RadioGroup] = {}
        self._group_of: dict[str, RadioGroup] = {}
        self._editions: Editions = {}
        self._follow(scenario)
        context.on_change(self._follow)
        follow_fleet(context, self._on_editions)
        context.roster.listen(self._on_beacon, self._on_other_map)
        node.create_subscription(UInt8MultiArray, topics.RELAY, self._on_frame, RADIO)
        node.create_subscription(UInt8MultiArray, topics.SOLVE, self._on_request, LATCHED_QUEUE)
        context.watch.every(_TICK, self._fire_links)
        wall_timer(node, diagnostics.PERIOD, self._diagnose)

    def close(self) -> None:
        self._solver.close()

    def _follow(self, scenario: Scenario) -> None:
        self._solver.follow(scenario)
        for group in self._groups.values():
            group.follow(scenario)
        self._group(self._context.codec).names = dict(self._context.roster.names)
        for robot in scenario.robots:
            self._channels_to(robot.name)

    def _on_editions(self, editions: Editions) -> None:
        self._editions = editions

    def _group(self, codec: Codec) -> RadioGroup:
        if codec.fingerprint not in self._groups:
            hold = _LINK_HOLD * self._context.real_second
            self._groups[codec.fingerprint] = RadioGroup(self._context.scenario, codec, hold)
        return self._groups[codec.fingerprint]

    def _channels_to(self, name: str) -> _Channels:
        if name not in self._channels:
            publisher = partial(self._context.node.create_publisher, UInt8MultiArray)
            self._channels[name] = _Channels(
                publisher(topics.inbox(name), RADIO), publisher(topics.from_broker(name), RELIABLE)
            )
        return self._channels[name]

    def _on_beacon(self, now: float, beacon: Beacon) -> None:
        self._place(now, self._context.codec, beacon, beacon.vertex)

    def _on_other_map(self, now: float, codec: Codec, beacon: Beacon) -> None:
        """Who is in range of whom goes by where the robots stand on the broker's map."""
        for vertex in self._context.places.vertices_at(np.array([(beacon.x, beacon.y)])).tolist():
            self._place(now, codec, beacon, vertex)

    def _place(self, now: float, codec: Codec, beacon: Beacon, vertex: int) -> None:
        group, name = self._group(codec), beacon.name
        if self._group_of.get(name, group) is not group:
            self._lose(name)
        self._group_of[name] = group
        self._channels_to(name)
        group.place(now, beacon.sender, name, vertex)

    def _lose(self, name: str) -> None:
        """Another graph's group ends with its last robot."""
        if group := self._group_of.pop(name, None):
            group.lose(name)
            is_own = group.graph == self._context.codec.fingerprint
            if not is_own and group not in self._group_of.values():
                del self._groups[group.graph]

    def _fire_links(self) -> None:
        now, roster = self._context.watch.now(), self._context.roster
        for robot in roster.drop_silent(now):
            self._lose(roster.names[robot])
        for group in self._groups.values():
            for leader, follower in group.fire(now):
                self._counts["links"] += 1
                self._tell(group, group.names[leader], LinkUp(follower))

    def _on_frame(self, message: UInt8MultiArray) -> None:
        context, data = self._context, bytes(message.data)
        codec = context.codec.for_frame(data)
        try:
            frame, group = codec.decode(data), self._known_group(codec)
        except FrameError as error:
            context.dropped[error.reason] += 1
            return
        if not isinstance(frame, MeetingFrame):
            context.dropped["malformed"] += 1
        elif not group.are_linked(context.watch.now(), frame.sender, frame.recipient):
            context.dropped["range"] += 1
        else:
            self._counts["relayed"] += 1
            self._channels_to(group.names[frame.recipient]).inbox.publish(message)

    def _on_request(self, message: UInt8MultiArray) -> None:
        """A robot that runs another graph or edition is told to solve for itself."""
        data = bytes(message.data)
        codec = self._context.codec.for_frame(data)
        try:
            group = self._known_group(codec)
            robot, request = group.codec.decode_request(data)
        except FrameError as error:
            self._context.dropped[error.reason] += 1
            return
        if (name := group.names.get(robot)) is None:
            return
        if codec is self._context.codec and self._shares_edition(name):
            self._counts["solved"] += 1
            self._solver.solve(robot, request, partial(self._tell, group, name))
        else:
            self._tell(group, name, Solved(request.request, None))

    def _known_group(self, codec: Codec) -> RadioGroup:
        if codec.fingerprint not in self._groups:
            raise FrameError("map")
        return self._groups[codec.fingerprint]

    def _shares_edition(self, name: str) -> bool:
        """As far as is known."""
        theirs, own = self._editions.get(name), self._context.scenario.edition
        return theirs is None or theirs == own or not (own or theirs.number)

    def _tell(self, group: RadioGroup, name: str, event: LinkUp | Solved) -> None:
        self._channels_to(name).from_broker.publish(frame_message(group.codec.encode_event(event)))

    def _diagnose(self) -> None:
        values = {"robots": len(self._context.roster.peers), **self._counts}
        dropped = self._context.dropped
        self._diagnostics.publish(values, dropped, self._status.publish(dropped).problems)


def main() -> None:
    run_node("gossip_broker", GossipBroker)


if __name__ == "__main__":
    main()
