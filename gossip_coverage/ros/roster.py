"""The robots that a node hears, on the topic of all beacons."""

from collections import Counter
from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.scenario import Scenario

from . import topics
from .heard_robots import HeardRobots
from .messages import RADIO
from .timing import Stopwatch


class Roster(HeardRobots):
    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        codec: Codec,
        watch: Stopwatch,
        silence: float,
        dropped: Counter[str] | None = None,
    ) -> None:
        super().__init__(scenario, codec, silence, dropped)
        self._node, self._watch = node, watch

    def listen(
        self,
        then: Callable[[float, Beacon], None] | None = None,
        on_other_map: Callable[[float, Codec, Beacon], None] | None = None,
    ) -> None:
        """`then` gets the time and each beacon that is in order, as it comes.

        `on_other_map` gets those of the fleet's robots on another graph, with the codec for it.
        """

        def on_message(message: UInt8MultiArray) -> None:
            now = self._watch.now()
            beacon = self.hear(now, bytes(message.data), on_other_map)
            if beacon and then:
                then(now, beacon)

        self._node.create_subscription(UInt8MultiArray, topics.BEACONS, on_message, RADIO)
