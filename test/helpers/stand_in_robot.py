"""Stands in for the hardware of one physical robot: a base and a lidar, on wall time.

    python stand_in_robot.py SCENARIO ROBOT NAMESPACE

It is in the real room, whose doors to the simulated world are walls. It sees the other stand-ins,
and no simulated robot.
"""

import contextlib
import dataclasses
import math
import sys
import time
from functools import partial

import numpy as np
import rclpy
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from gossip_coverage.ros.messages import pose_message
from gossip_coverage.simulation.worlds import world
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.floor.raster import FREE, OCCUPIED
from gossip_coverage_core.site.pose import Pose

BEARINGS = np.linspace(-world.LIDAR_FIELD / 2, world.LIDAR_FIELD / 2, world.LIDAR_BEAMS)
DEPTHS = np.arange(0.1, world.LIDAR_RANGE, 0.04)
WATCHDOG = 0.5  # s
ODOMETRY_ERROR = 1.02


def advanced(pose, distance, angle):
    heading = pose.yaw + angle / 2
    x, y = pose.x + distance * math.cos(heading), pose.y + distance * math.sin(heading)
    return Pose(x, y, pose.yaw + angle)


def real_room(scenario):
    floor = scenario.floor
    room = np.isin(floor.vertex_of_pixel, scenario.robots[0].reach)
    return dataclasses.replace(floor, occupancy=np.where(room, FREE, OCCUPIED))


class StandIn:
    def __init__(self, node, scenario, robot):
        self.node, self.floor, self.top_speed = node, scenario.floor, robot.speed
        self.walls = real_room(scenario).occupancy == OCCUPIED
        self.radius, self.others = scenario.robot_radius, {}
        for other in scenario.robots:
            if other.physical and other is not robot:
                on_truth = partial(self.on_other, other.name)
                node.create_subscription(Odometry, f"/{other.name}/ground_truth", on_truth, 1)
        self.pose, self.odometry = Pose(*robot.pose), Pose(0.0, 0.0, 0.0)
        self.command, self.commanded, self.stepped = Twist(), 0.0, time.monotonic()
        self.tf = node.create_publisher(TFMessage, "tf", 10)
        self.odom = node.create_publisher(Odometry, "odom", 10)
        self.scans = node.create_publisher(LaserScan, "scan", 10)
        self.truth = node.create_publisher(Odometry, f"/{robot.name}/ground_truth", 10)
        node.create_subscription(Twist, "cmd_vel", self.on_command, 1)
        node.create_timer(1 / world.LIDAR_RATE, self.step)

    def on_command(self, command):
        self.command, self.commanded = command, time.monotonic()

    def on_other(self, name, truth):
        self.others[name] = complex(truth.pose.pose.position.x, truth.pose.pose.position.y)

    def step(self):
        now = time.monotonic()
        elapsed, self.stepped = now - self.stepped, now
        command = self.command if now < self.commanded + WATCHDOG else Twist()
        distance = elapsed * np.clip(command.linear.x, -self.top_speed, self.top_speed)
        angle = elapsed * np.clip(command.angular.z, -world.TURN_RATE, world.TURN_RATE)
        self.pose = advanced(self.pose, distance, angle)
        self.odometry = advanced(self.odometry, distance * ODOMETRY_ERROR, angle / ODOMETRY_ERROR)
        stamp = self.node.get_clock().now().to_msg()
        self.publish_odometry(Header(stamp=stamp, frame_id="odom"), command)
        self.scans.publish(self.scan(Header(stamp=stamp, frame_id="base_link")))
        truth = Odometry()
        truth.pose.pose = pose_message(self.pose).pose
        self.truth.publish(truth)

    def publish_odometry(self, header, velocity):
        message = Odometry(header=header, child_frame_id="base_link")
        message.pose.pose, message.twist.twist = pose_message(self.odometry).pose, velocity
        self.odom.publish(message)
        link = TransformStamped(header=header, child_frame_id="base_link")
        link.transform.translation.x, link.transform.translation.y = self.odometry[:2]
        link.transform.rotation = message.pose.pose.orientation
        self.tf.publish(TFMessage(transforms=[link]))

    def scan(self, header):
        def pixels(axis, direction):
            places = self.pose[axis] + np.outer(direction(BEARINGS + self.pose.yaw), DEPTHS)
            indices = ((places - self.floor.origin[axis]) / self.floor.resolution).astype(int)
            return indices.clip(0, self.walls.shape[1 - axis] - 1)

        hits = self.walls[pixels(1, np.sin), pixels(0, np.cos)]
        ranges = np.where(hits.any(axis=1), DEPTHS[hits.argmax(axis=1)], np.inf)
        for centre in self.others.values():
            ranges = np.minimum(ranges, self.ranges_to_disc(centre))
        return LaserScan(
            header=header,
            angle_min=float(BEARINGS[0]),
            angle_max=float(BEARINGS[-1]),
            angle_increment=float(BEARINGS[1] - BEARINGS[0]),
            range_min=0.06,
            range_max=world.LIDAR_RANGE,
            ranges=ranges.tolist(),
        )

    def ranges_to_disc(self, centre):
        offset = (centre - complex(*self.pose[:2])) * np.exp(-1j * (BEARINGS + self.pose.yaw))
        half_chord = np.sqrt(np.clip(self.radius**2 - offset.imag**2, 0, None))
        hit = (half_chord > 0) & (offset.real > 0) & (offset.real < world.LIDAR_RANGE)
        return np.where(hit, offset.real - half_chord, np.inf)


def main(source, name, namespace):
    rclpy.init()
    node = rclpy.create_node("stand_in", namespace=namespace)
    scenario = load_scenario(source, confine=True)
    StandIn(node, scenario, next(robot for robot in scenario.robots if robot.name == name))
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
