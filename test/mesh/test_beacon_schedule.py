"""Who gets a robot's beacons, and how often."""

import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage.mesh import Identity, Role
from gossip_coverage.mesh.beacons import FRESH, BeaconSchedule, pack_beacon, unpack_beacon
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.traffic.intent import DrivingState, Intent

AT_REST, SLOWEST, SECONDS = 0.5, 12.0, 90


def at(x, y=0.0, yaw=0.0, to=None):
    path = Intent(DrivingState.DRIVING, 0, np.array([(x, y), to])).encoded if to else b""
    return Beacon(0, "ada", 0, x, y, yaw, path)


def times_told(others, own, heard_until=math.inf, speed=0.4):
    """`own` gives the robot's beacon for each tick."""
    schedule, told = BeaconSchedule(speed), defaultdict(list)
    schedule.keep(others)
    for tick in range(10 * SECONDS):
        now = tick / 10
        for name, beacon in others.items():
            if now < heard_until:
                schedule.hear(now, name, beacon)
        for name in schedule.due(now, own(tick), AT_REST, SLOWEST):
            told[name].append(now)
    return told


def turning(tick):
    return at(0.0, yaw=tick / 10, to=(0.0, 6.0))


def test_in_any_crowd_those_nearby_may_lose_two_in_a_row_and_the_rest_share_an_allowance():
    near = {k: at(4.9 * math.cos(k), 4.9 * math.sin(k)) for k in range(3)}
    far = {k: at(5.5 + k / 10) for k in range(3, 100)}
    told = times_told(near | far, turning)
    for name in near:
        assert np.max(np.subtract(told[name][3:], told[name][:-3])) <= FRESH + 1e-9
    assert len(told[3]) > len(told[30]) > len(told[99]) > 0
    on_the_wire = len(pack_beacon(turning(0))) + 79
    assert sum(map(len, told.values())) * on_the_wire / SECONDS < 7500


def test_a_faster_robot_is_heard_from_further_off():
    slow, fast = (times_told({"far": at(14.0)}, turning, speed=speed) for speed in (0.4, 3.0))
    assert np.diff(slow["far"]).min() > 3
    assert np.diff(fast["far"]).max() < 0.7


def test_a_robot_that_stands_is_quieter():
    told = times_told({"near": at(2.0)}, lambda _: at(0.0))
    assert len(told["near"]) == pytest.approx(SECONDS / AT_REST, rel=0.1)


def test_a_new_claim_goes_at_once_to_a_far_robot_whose_path_it_may_cross():
    others = {"head on": at(18.0, to=(9.0, 0.0)), "leaving": at(-18.0, to=(-27.0, 0.0))}
    told = times_told(others, lambda tick: at(0.0, to=(8.0, 0.0) if tick >= 33 else None))
    assert 3.3 in told["head on"]
    assert 3.3 not in told["leaving"]


def test_a_neighbour_that_has_died_gets_few():
    told = times_told({"near": at(2.0)}, turning, heard_until=1)
    assert sum(time > 70 for time in told["near"]) <= 2


@pytest.mark.parametrize(
    "data",
    [
        b"",
        pack_beacon(at(math.nan)),
        pack_beacon(Beacon(0, "", 0, 0, 0, 0, bytes(513))),
        pack_beacon(Beacon(0, "", 9, 0, 0, 0)),
        bytes(24) + b"\xff",
    ],
    ids=["empty", "nowhere", "long", "off the graph", "not deflated"],
)
def test_a_beacon_that_makes_no_sense_is_refused(data):
    ada = Identity(Role.ROBOT, bytes(8), "ada")
    assert unpack_beacon(ada, data, 9) is None


@given(st.binary(max_size=512))
def test_any_intent_arrives_as_it_was(intent):
    beacon = Beacon(0, "ada", 8, 5e6, -0.001, 0.5, intent)
    assert unpack_beacon(Identity(Role.ROBOT, bytes(8), "ada"), pack_beacon(beacon), 9) == beacon
