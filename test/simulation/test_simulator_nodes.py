"""The nodes that stand between a simulator and the fleet. The test plays the simulator."""

import math
import signal

import pytest
from ros_fleet import ros_fleet

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState

from gossip_coverage.bringup.fleet import NodeSpec, saved
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import LATCHED, RADIO, frame_message, pose_message, pose_of
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose

HIL_BRIDGE = NodeSpec("hil_bridge", {"scenario": "lab"})


@pytest.fixture
def fleet(tmp_path):
    with ros_fleet(tmp_path) as fleet:
        yield fleet


def keep_sending(fleet, topic, message, qos=1):
    publisher = fleet.node.create_publisher(type(message), topic, qos)
    return fleet.node.create_timer(0.05, lambda: publisher.publish(message))


def truth(pose):
    message = Odometry()
    message.pose.pose = pose_message(pose).pose
    return message


def test_the_watchdog_stops_only_the_robot_whose_commands_have_stopped(fleet):
    ahead = Twist()
    ahead.linear.x = 0.4
    commands = {topic: fleet.record(Twist, topic) for topic in ("/a/cmd_vel", "/b/cmd_vel")}
    crashing, _ = (keep_sending(fleet, topic, ahead) for topic in commands)
    fleet.start(NodeSpec("base_watchdog", {"topics": list(commands), "speedup": 0.1}))
    fleet.until(lambda: all(fleet.node.count_subscribers(t) == 2 for t in commands), "the node")
    enough = len(commands["/a/cmd_vel"]) + 40
    fleet.until(lambda: len(commands["/a/cmd_vel"]) > enough, "commands")
    crashing.cancel()
    fleet.until(lambda: Twist() in commands["/a/cmd_vel"], "the stop")
    assert Twist() not in commands["/b/cmd_vel"]


def test_a_mirror_is_steered_after_its_robot_in_its_own_frame(fleet):
    beacon = Beacon(0, "robot0", 0, 3.0, 2.0, 0.0, b"")
    frame = frame_message(Codec(load_scenario("lab").graph, None).encode(beacon))
    keep_sending(fleet, topics.BEACONS, frame, RADIO)
    keep_sending(fleet, "/robot0_mirror/ground_truth", truth(Pose(2.0, 2.0, math.pi / 2)))
    commands = fleet.record(Twist, "/robot0_mirror/cmd_vel")
    fleet.start(HIL_BRIDGE)
    command = fleet.until(lambda: commands, "a command")[0]
    assert command.linear.x == pytest.approx(0, abs=1e-6)
    assert command.linear.y < 0
    assert command.angular.z < 0


def test_the_bridge_tells_a_true_pose_and_ends_after_the_simulator(fleet):
    simulator = keep_sending(fleet, "/robot3/ground_truth", truth(Pose(1.0, 2.0, 0.5)))
    poses = fleet.record(PoseWithCovarianceStamped, "/robot3/amcl_pose", LATCHED)
    fleet.start(HIL_BRIDGE)
    fleet.until(lambda: poses, "a pose")
    assert pose_of(poses[0].pose.pose) == pytest.approx((1.0, 2.0, 0.5))
    simulator.cancel()
    silence = []
    fleet.node.create_timer(1.0, lambda: silence.append(True))
    fleet.until(lambda: silence, "the last message to arrive")
    assert fleet.signal("hil_bridge", signal.SIGINT) == 0


def test_with_hardware_in_the_loop_only_simulated_robots_get_a_battery(fleet, tmp_path):
    robots = [{"start": [2.1, 12.9], "physical": True}, {"start": [5.1, 2.1]}]
    battery = {"runtime": 3600, "charge_time": 60}
    scenario = saved(load_scenario("lab", robots=robots, battery=battery), tmp_path)
    readings = fleet.record(BatteryState, "/robot1/battery_state")
    fleet.start(NodeSpec("sim_batteries", {"scenario": str(scenario.path), "hil": True}))
    fleet.until(lambda: len(readings) > 2, "readings")
    assert readings[-1].percentage < readings[0].percentage
    assert not fleet.node.count_publishers("/robot0/battery_state")


def test_a_simulated_battery_is_on_its_robots_topic_and_stops_at_empty(fleet, tmp_path):
    battery = {"runtime": 1, "charge_time": 60, "empty": 0.25}
    keys = {"battery": battery, "ros": {"battery_topic": "platform/bms/state"}}
    scenario = saved(load_scenario("square", **keys), tmp_path)
    readings = fleet.record(BatteryState, "/robot1/platform/bms/state")
    fleet.start(NodeSpec("sim_batteries", {"scenario": str(scenario.path)}))
    fleet.until(lambda: len(readings) > 4, "readings")
    assert readings[-1].percentage == 0.25
