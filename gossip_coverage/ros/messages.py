"""Standard ROS messages, to and from plain values, and how each kind is delivered."""

import math
from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, PoseStamped
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from std_msgs.msg import Header, UInt8MultiArray

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.support.terminal import printable

from .topics import MAP_FRAME

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATCHED_QUEUE = QoSProfile(depth=256, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For hearing the last message of each of many publishers."""
RELIABLE = QoSProfile(depth=256)
ANSWERS = QoSProfile(depth=8192)
"""For publishing those to a burst of requests. It never blocks, as `EVERY_ONE` might."""
EVERY_ONE = QoSProfile(history=HistoryPolicy.KEEP_ALL)
"""For hearing a burst. With a depth, DDS would overwrite the oldest and tell nobody."""
RADIO = QoSProfile(depth=256, reliability=ReliabilityPolicy.BEST_EFFORT)
"""The agent repeats what is lost, so DDS need not."""

PLAIN_CDR = b"\x00\x01"
"""How a serialised message begins where it is little-endian, and in the usual encoding."""
_NO_LAYOUT = PLAIN_CDR + bytes(10)
"""How a `frame_message` then begins. The length of its data follows."""


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def seconds_of(time: Time) -> float:
    return float(time.sec + time.nanosec / 1e9)


def header(seconds: float = 0.0) -> Header:
    return Header(stamp=stamp(seconds), frame_id=MAP_FRAME)


def frame_message(frame: bytes) -> UInt8MultiArray:
    return UInt8MultiArray(data=array("B", frame))


def frame_in(serialised: bytes) -> bytes:
    """Building the message would take longer than all else that a robot does with a beacon."""
    if serialised.startswith(_NO_LAYOUT):
        start = len(_NO_LAYOUT) + 4
        return serialised[start : start + int.from_bytes(serialised[start - 4 : start], "little")]
    return bytes(deserialize_message(serialised, UInt8MultiArray).data)


def pose_message(pose: Pose, seconds: float = 0.0) -> PoseStamped:
    message = PoseStamped(header=header(seconds))
    position, orientation = message.pose.position, message.pose.orientation
    position.x, position.y = float(pose.x), float(pose.y)
    orientation.z, orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message


def pose_of(message: PoseMessage) -> Pose:
    q = message.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
    return Pose(message.position.x, message.position.y, yaw)


def points(xy: Floats, z: float = 0.0) -> list[Point]:
    return [Point(x=x, y=y, z=z) for x, y in xy.tolist()]


def xy_of(places: list[Point]) -> Floats:
    return np.array([(point.x, point.y) for point in places]).reshape(-1, 2)


def path_message(route: Floats) -> Path:
    """The poses carry no heading."""
    message = Path(header=header())
    for point in points(route):
        message.poses.append(PoseStamped(header=message.header, pose=PoseMessage(position=point)))
    return message


def route_of(message: Path) -> Floats:
    return xy_of([stamped.pose.position for stamped in message.poses])


def status_message(
    seconds: float,
    name: str,
    robot: str,
    text: str,
    values: Mapping[str, Any],
    *,
    warning: bool = False,
    error: bool = False,
) -> DiagnosticArray:
    level = DiagnosticStatus.WARN if warning else DiagnosticStatus.OK
    status = DiagnosticStatus(
        level=DiagnosticStatus.ERROR if error else level,
        name=name,
        hardware_id=robot,
        message=printable(text),
        values=[KeyValue(key=key, value=printable(str(value))) for key, value in values.items()],
    )
    return DiagnosticArray(header=header(seconds), status=[status])


def values_of(status: DiagnosticStatus) -> dict[str, str]:
    return {pair.key: pair.value for pair in status.values}
