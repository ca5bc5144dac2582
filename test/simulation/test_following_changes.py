"""Built-in robots and simulated batteries follow the scenario that the fleet runs."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import PoseStamped
from radio_rig import STARTS, radio_rig
from sensor_msgs.msg import BatteryState

from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import path_message, pose_message, pose_of
from gossip_coverage.simulation.sim_batteries import SimBatteries
from gossip_coverage.simulation.sim_robots import SimRobots
from gossip_coverage_core.inputs.editions import make_edition
from gossip_coverage_core.site.pose import Pose

BATTERY = {"runtime": 100, "charge_time": 100}


@pytest.fixture
def rig(tmp_path):
    with radio_rig(tmp_path, "direct") as rig:
        rig.old = rig.scenario("ada")
        [rig.ada] = rig.stations(rig.old, "ada")
        yield rig


def change(rig, *names, **keys):
    wanted, running = rig.scenario(*names, **keys), rig.ada.context.scenario
    rig.ada.adopt(make_edition(wanted, running, by="a test", date=1.8e9))
    rig.wait(3)


def record(rig, kind, topic):
    messages = []
    rig.node(None).create_subscription(kind, topic, messages.append, 1)
    return messages


def start_world(rig, publishers=0, **parameters):
    """`publishers` is the count that it finds on every topic."""
    node = rig.node(rig.old, **parameters)
    node.count_publishers = lambda _: publishers
    SimRobots(node)
    rig.wait(3)
    return node


def test_a_built_in_robot_drives_at_its_new_speed(rig):
    start_world(rig)
    change(rig, "ada", speed=0.1)
    poses = record(rig, PoseStamped, topics.sim_pose("ada"))
    rig.machines.publish(topics.sim_path("ada"), path_message(np.array([[6.0, 0.3]])))
    rig.wait(2)
    before, after = (pose_of(each.pose) for each in poses[-2:])
    assert math.dist(before, after) == pytest.approx(0.1 * 0.1)


@pytest.mark.parametrize("others", [0, 1])
def test_an_added_robot_gets_a_body_unless_it_has_one(rig, others):
    poses = record(rig, PoseStamped, topics.sim_pose("bo"))
    start_world(rig, others)
    change(rig, "ada", "bo")
    assert [pose_of(each.pose) for each in poses] == [(*STARTS["bo"], 0.0)] * (not others)


def test_an_added_body_goes_when_the_robot_brings_its_own(rig):
    readings = record(rig, BatteryState, "/bo/battery_state")
    node = start_world(rig, batteries=True)
    change(rig, "ada", "bo", battery=BATTERY)
    node.count_publishers = lambda _: 2
    rig.wait(2)
    count = len(readings)
    rig.wait(5)
    assert len(readings) == count > 0


@pytest.mark.parametrize("host", ["sim_robots", "sim_batteries"])
def test_a_battery_is_added_and_keeps_its_level_when_its_dock_moves(rig, host):
    readings, here = record(rig, BatteryState, "/ada/battery_state"), [*STARTS["ada"], 0.0]
    if host == "sim_robots":
        start_world(rig, batteries=True)
    else:
        SimBatteries(node := rig.node(rig.old, built_in=True))
        standing = pose_message(Pose(*here))
        node.create_timer(1.0, lambda: rig.machines.publish(topics.sim_pose("ada"), standing))
    rig.wait(3)
    assert not readings
    change(rig, "ada", battery=BATTERY, docks=[{"name": "home", "at": [3.3, 0.3, 0.0]}])
    rig.wait(20)
    assert readings[0].percentage > 0.98
    assert readings[-1].current < 0
    change(rig, "ada", battery=BATTERY, docks=[{"name": "home", "at": here}])
    assert readings[-1].current > 0
    assert readings[-1].percentage < 0.95
