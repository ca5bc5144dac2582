"""Makes one of Stage's robots the base of another machine, as a vendor's drivers would be.

    base_relay.py ROBOT NAMESPACE WORDS...

It starts where Stage is, and starts itself again on the robot's machine, by the command line that
WORDS begin. There the stamps are of the wall clock, and there is no /clock. A robot with no
namespace has a domain of its own, and its diagnostics go back for the judge.
"""

import os
import socket
import subprocess
import sys
import threading
import time
from functools import lru_cache

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState, LaserScan
from tf2_msgs.msg import TFMessage

from gossip_coverage.ros.messages import LATCHED_QUEUE, stamp

SENSED = [
    (Odometry, "odom", 10),
    (TFMessage, "tf", 10),
    (TFMessage, "tf_static", LATCHED_QUEUE),
    (LaserScan, "scan", 10),
    (BatteryState, "battery_state", 10),
]
COMMANDED = [(Twist, "cmd_vel", 10), (DiagnosticArray, "/diagnostics", 10)]


@lru_cache(maxsize=64)
def wall_stamp(sec, nanosec):
    """All that Stage sends at one moment keeps one stamp."""
    return stamp(time.time())


def sender(line, index):
    return lambda data: line.send(bytes([index]) + data)


def relay(line, namespace, outgoing, incoming, arguments=()):
    rclpy.init(args=[*arguments], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node("base", namespace=namespace)
    publishers = [node.create_publisher(*topic) for topic in incoming]
    for index, (kind, topic, qos) in enumerate(outgoing):
        node.create_subscription(kind, topic, sender(line, index), qos, raw=True)
    threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()
    while data := line.recv(2**17):
        message = deserialize_message(data[1:], incoming[data[0]][0])
        for part in getattr(message, "transforms", [message]) if incoming is SENSED else ():
            part.header.stamp = wall_stamp(part.header.stamp.sec, part.header.stamp.nanosec)
        publishers[data[0]].publish(message)
    os._exit(0)


def main(robot, namespace, *on_robot):
    commanded = COMMANDED if namespace == "/" else COMMANDED[:1]
    if not on_robot:
        relay(socket.socket(fileno=sys.stdin.fileno()), namespace, commanded, SENSED)
    stage_end, robot_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with robot_end:
        subprocess.Popen([*on_robot, sys.executable, __file__, robot, namespace], stdin=robot_end)
    relay(stage_end, robot, SENSED, commanded, ["--ros-args", "-r", "scan:=base_scan"])


if __name__ == "__main__":
    main(*sys.argv[1:])
