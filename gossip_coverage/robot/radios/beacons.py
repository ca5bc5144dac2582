"""Beacons by area, so that a robot in a large fleet hears its neighbours and little else.

Each beacon goes to the topic of all beacons, and to that of the square in which its robot is. A few
go to the roll call too, by which robots that are far apart know of each other. Who listens to what
is the listener's choice alone, so robots need not agree on the size of the fleet.
"""

import math
import random

import numpy as np
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.traffic.others import HEARING_RANGE

from ...ros import topics
from ...ros.drops import dropping_on_fault
from ...ros.messages import RADIO, frame_in, frame_message
from ...ros.roster import Roster
from ...ros.runtime.polled import PolledSubscription, serialised_in

Place = tuple[float, float]

_SIDE = 40.0  # m, of an area
_LEAD = 10.0  # m. DDS connects an area's topic while the robot drives so far.
_CONNECTING = 10.0  # s of real time that DDS is given where there was no such lead
_ROLL_CALLS = 4.0  # a second of real time, from the whole fleet
_FEW = 30  # Robots. To hear them all costs about as much as to sort them by area.
_MAX_HEARING_RANGE = 2 * _SIDE  # Beyond it there would be too many topics.
_NONSENSE = 1e8  # m. A topic's name cannot hold every number.


def _strip(at: float) -> int:
    return math.floor(min(max(at, -_NONSENSE), _NONSENSE) / _SIDE)


def _areas_within(place: Place, metres: float) -> set[str]:
    """Along each axis. With no metres, the one area that the place is in."""
    columns, rows = (range(_strip(at - metres), _strip(at + metres) + 1) for at in place)
    return {topics.beacons_in(column, row) for column in columns for row in rows}


class BeaconPublisher:
    """Sends one robot's beacons."""

    def __init__(self, node: Node, codec: Codec, roster: Roster, real_second: float) -> None:
        self._node, self._codec, self._roster = node, codec, roster
        self._real_second = real_second
        self._rng = random.Random()
        self._all, self._roll_call = map(self._open, (topics.BEACONS, topics.ROLL_CALL))
        self._areas: dict[str, Publisher] = {}
        self._place = math.inf, math.inf
        self._next_roll_call = self._connected_at = 0.0

    def announce(self, now: float, beacon: Beacon) -> None:
        place, message = (beacon.x, beacon.y), frame_message(self._codec.encode(beacon))
        self._all.publish(message)
        self._move_to(now, place)
        [area] = _areas_within(place, 0.0)
        self._areas[area].publish(message)
        if now >= self._next_roll_call or now < self._connected_at:
            self._roll_call.publish(message)
            # At random, or robots that were started together would answer together.
            period = len(self._roster.names) / _ROLL_CALLS * self._real_second
            self._next_roll_call = now + period * self._rng.uniform(0.5, 1.5)

    def _move_to(self, now: float, place: Place) -> None:
        """A robot that has just started, or been localised anew, has had no lead."""
        if math.dist(place, self._place) > _LEAD:
            self._connected_at = now + _CONNECTING * self._real_second
        self._place = place
        for topic in _areas_within(place, _LEAD) - self._areas.keys():
            self._areas[topic] = self._open(topic)
        for topic in self._areas.keys() - _areas_within(place, 2 * _LEAD):
            self._node.destroy_publisher(self._areas.pop(topic))

    def _open(self, topic: str) -> Publisher:
        return self._node.create_publisher(UInt8MultiArray, topic, RADIO)


class BeaconListener:
    """Hears the others for one robot. Beacons wait for `collect`, and so do not wake the node."""

    def __init__(self, node: Node, scenario: Scenario, roster: Roster, real_second: float) -> None:
        self._node, self._roster = node, roster
        self._real_second, self._connected_at = real_second, math.inf
        self._subscriptions: dict[str, PolledSubscription] = {}
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        self._hearing_range = max(HEARING_RANGE, _radio_reach(scenario) + _LEAD)

    def open(self) -> None:
        self._subscribe({topics.BEACONS})

    def move_to(self, now: float, place: Place) -> None:
        """It goes on hearing all until DDS has had time to connect its first areas.

        So it does while some run another map, as only their beacons show that they are alive.
        """
        roster = self._roster
        if not self._subscriptions:
            return
        if (
            len(roster.names) <= _FEW
            or self._hearing_range > _MAX_HEARING_RANGE
            or roster.on_other_map
        ):
            self._connected_at = math.inf
            self.open()
            self._keep({topics.BEACONS})
            return
        self._connected_at = min(self._connected_at, now + _CONNECTING * self._real_second)
        general = {topics.ROLL_CALL}
        if now < self._connected_at:
            general.add(topics.BEACONS)
        self._subscribe(general | _areas_within(place, self._hearing_range))
        self._keep(general | _areas_within(place, self._hearing_range + _LEAD))

    def collect(self, now: float) -> list[Beacon]:
        beacons = []
        for message in serialised_in(self._subscriptions.values()):
            with dropping_on_fault(self._roster.dropped):
                if beacon := self._roster.hear(now, frame_in(message)):
                    beacons.append(beacon)
        return beacons

    def _subscribe(self, wanted: set[str]) -> None:
        for topic in wanted - self._subscriptions.keys():
            self._subscriptions[topic] = PolledSubscription(
                self._node, UInt8MultiArray, topic, RADIO
            )

    def _keep(self, wanted: set[str]) -> None:
        for topic in self._subscriptions.keys() - wanted:
            self._subscriptions.pop(topic).close()


def _radio_reach(scenario: Scenario) -> float:
    """How far apart two robots can be, in a straight line, and be in range along the graph."""
    graph = scenario.graph
    if scenario.network:
        return 0.0
    assert graph.xy is not None, "see check_drivable"
    ends = graph.xy[graph.edges]
    stretch = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) / graph.weights
    return scenario.comm_range * float(stretch.max(initial=0.0))
