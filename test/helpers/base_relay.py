"""Makes one of Stage's robots the base of another machine, as a vendor's drivers would be.

    base_relay.py ROBOT NETWORK_NAMESPACE NAMESPACE DOMAIN DISCOVERY_RANGE

It starts where Stage is. On the robot's side the stamps are of the wall clock, and there is no
/clock. Diagnostics go back for the judge, unless they would have to cross the Wi-Fi.
"""

import ctypes
import os
import sys
import threading
import time
from functools import lru_cache

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, LaserScan
from tf2_msgs.msg import TFMessage

from gossip_coverage.ros.messages import LATCHED_QUEUE, stamp


@lru_cache(maxsize=64)
def wall_stamp(sec, nanosec):
    """All that Stage sends at one moment keeps one stamp."""
    return stamp(time.time())


def relay(kind, source, source_topic, sink, topic, qos=10):
    publisher = sink.create_publisher(kind, topic, qos)

    def pass_on(message):
        for part in getattr(message, "transforms", [message]):
            if header := getattr(part, "header", None):
                header.stamp = wall_stamp(header.stamp.sec, header.stamp.nanosec)
        publisher.publish(message)

    source.create_subscription(kind, source_topic, pass_on, qos)


def make_node(namespace):
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=rclpy.SignalHandlerOptions.NO)
    return rclpy.create_node("base", namespace=namespace, context=context)


def spin(node):
    executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    executor.spin()


def main(robot, network, namespace, domain, discovery):
    stage = make_node(robot)
    assert ctypes.CDLL(None).setns(os.open(network, os.O_RDONLY), 0) == 0
    os.environ.update(ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE=discovery)
    base = make_node(namespace)
    relay(Odometry, stage, "odom", base, "odom")
    relay(TFMessage, stage, "tf", base, "tf")
    relay(TFMessage, stage, "tf_static", base, "tf_static", LATCHED_QUEUE)
    relay(LaserScan, stage, "base_scan", base, "scan", qos_profile_sensor_data)
    relay(BatteryState, stage, "battery_state", base, "battery_state")
    relay(Twist, base, "cmd_vel", stage, "cmd_vel")
    if discovery == "LOCALHOST":
        relay(DiagnosticArray, base, "/diagnostics", stage, "/diagnostics")
    threading.Thread(target=spin, args=[stage], daemon=True).start()
    spin(base)


if __name__ == "__main__":
    main(*sys.argv[1:])
