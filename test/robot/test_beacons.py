"""Who hears which beacons, over real DDS. The robots' clock is the test's."""

import time
from dataclasses import replace

import pytest
from ros_fleet import PATIENCE

# isort: split
from std_msgs.msg import UInt8MultiArray

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.robot.radios.beacons import BeaconListener, BeaconPublisher
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import RADIO
from gossip_coverage.ros.roster import Roster
from gossip_coverage.ros.runtime.polled import PolledSubscription
from gossip_coverage.ros.timing import Stopwatch
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core import Graph
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import guest_id

CAMPUS = load_scenario("campus", robots=100, placement="scattered")
SETTLED = 11
"""Seconds after a start, by which a robot counts on its areas."""


class Pair:
    """One robot that speaks and one that listens. A beacon's yaw is the time of its sending."""

    def __init__(self, node, scenario):
        self.node, self.now, self.speaker = node, 0, scenario.robots[1]
        self.codec = Codec(scenario.graph)
        self.roster = Roster(node, scenario, self.codec, Stopwatch(node), 10.0)
        self.crier = BeaconPublisher(node, self.codec, self.roster, 1.0)
        self.ear = BeaconListener(node, scenario, self.roster, 1.0)
        self.ear.open()
        self.monitor = PolledSubscription(node, UInt8MultiArray, topics.BEACONS, RADIO)

    def speak(self, speaker, listener):
        self.now += 1
        self.ear.move_to(self.now, listener)
        self.crier.announce(
            self.now, Beacon(self.speaker.id, self.speaker.name, 0, *speaker, self.now)
        )
        deadline = time.monotonic() + PATIENCE
        while not self.monitor.take():
            assert time.monotonic() < deadline, "the topic of all beacons lacks one"

    def heard(self):
        return [beacon.yaw for beacon in self.ear.collect(self.now)]

    def count(self, speaker, listener, seconds=100):
        """Of so many beacons, how many are heard."""
        heard = set()
        for _ in range(seconds):
            self.speak(speaker, listener)
            heard.update(self.heard())
        return len(heard)


@pytest.fixture
def node():
    with private_domain(), Watcher() as watcher:
        yield watcher.node


def settled_pair(node, speaker, listener, scenario=CAMPUS):
    pair = Pair(node, scenario)
    pair.count(speaker, listener, SETTLED)
    return pair


@pytest.mark.parametrize("listener", [(1, 1), (-39, 0), (0, 39.9), (-28, -28)])
def test_a_neighbour_is_always_heard(node, listener):
    assert settled_pair(node, (0, 0), listener).count((0, 0), listener) == 100


def test_a_robot_far_away_is_heard_only_in_the_roll_call(node):
    assert 2 <= settled_pair(node, (0, 0), (100, 0)).count((0, 0), (100, 0)) <= 8


@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param(replace(CAMPUS, robots=CAMPUS.robots[:30]), id="a small fleet"),
        pytest.param(replace(CAMPUS, comm_range=65.0), id="a long range"),
        pytest.param(replace(CAMPUS, comm_range=1e6), id="an endless range"),
        pytest.param(
            replace(CAMPUS, graph=Graph.from_edges(2, [(0, 1)], 10.0, xy=[(0, 0), (22, 0)])),
            id="edges that are shorter than they look",
        ),
    ],
)
def test_a_robot_at_65_m_is_always_heard_with(scenario, node):
    speaker, listener = (39, 0), (104, 0)
    assert settled_pair(node, speaker, listener, scenario).count(speaker, listener) == 100


def test_all_are_heard_until_the_listeners_areas_have_had_time_to_connect(node):
    pair = settled_pair(node, (0, 0), (100, 0))
    pair.ear = BeaconListener(node, CAMPUS, pair.roster, 1.0)
    pair.ear.open()
    assert pair.count((0, 0), (100, 0), 10) == 10
    assert pair.count((0, 0), (100, 0), 10) <= 1


def test_a_robot_whose_pose_jumps_is_heard_by_all_for_a_while(node):
    pair = settled_pair(node, (0, 0), (200, 0))
    assert pair.count((0, 20), (200, 0), 10) == 10
    assert pair.count((0, 20), (200, 0), 10) <= 1


def test_two_that_cross_areas_together_miss_nothing_and_leave_no_topics_behind(node):
    pair = settled_pair(node, (90, 90), (60, 90))
    first, heard = pair.now + 1, []
    for metres in range(90, -90, -3):
        pair.speak((metres, metres), (metres - 30, metres))
        if metres % 12 == 9:  # Several wait at once, on either side of an area's edge.
            heard += pair.heard()
    assert heard == sorted(heard)
    assert set(heard) == set(range(first, pair.now + 1))
    in_use = [end.topic_name for end in (*node.publishers, *node.subscriptions)]
    assert topics.beacons_in(-3, -3) in in_use
    assert topics.beacons_in(2, 2) not in in_use


def test_a_guest_far_away_becomes_known(node):
    pair = settled_pair(node, (0, 0), (100, 0))
    pair.speaker = replace(pair.speaker, id=guest_id("visitor"), name="visitor")
    pair.count((0, 0), (100, 0), 40)
    assert "visitor" in pair.roster.names.values()


def test_a_pose_that_is_nonsense_stops_nobody(node):
    place = 1e38, -1e300
    assert settled_pair(node, place, place).count(place, place, 5) == 5
