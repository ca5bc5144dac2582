"""Serialised transforms are read as ROS reads them."""

import itertools
import struct

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import TransformStamped
from rclpy.serialization import serialize_message

from gossip_coverage.robot.navigators.nav2.tf_messages import link_of, links_in

FROM_JAZZY = bytes.fromhex(
    "00010000020000000c0000000065cd1d050000002f6d6170001c33b8050000006f646f6d007f0000406a28b8"
    "000000000000f03f000000000000004000000000000008400000000000001040000000000000144000000000"
    "000018400000000000001c400d0000000065cd1d050000006f646f6d007f00000a000000626173655f6c696e"
    "6b00000070b794ae000000000000004000000000000008400000000000001040000000000000144000000000"
    "000018400000000000001c400000000000002040"
)
"""A TFMessage as Fast DDS sends it, for where tf2_msgs is not installed."""


def test_a_recorded_message():
    assert list(links_in(FROM_JAZZY, None)) == [
        ("map", "odom", 12.5, (1, 2, 3, 4, 5, 6, 7)),
        ("odom", "base_link", 13.5, (2, 3, 4, 5, 6, 7, 8)),
    ]


def test_names_of_any_length():
    kind = pytest.importorskip("tf2_msgs.msg").TFMessage
    message = kind()
    assert not list(links_in(serialize_message(message), kind))
    for number, (parent, child) in enumerate(itertools.product(range(9), repeat=2)):
        stamped = TransformStamped(child_frame_id="c" * child)
        stamped.header.frame_id, stamped.header.stamp.sec = "é" * parent, number - 1
        stamped.transform.translation.y = number / 7
        message.transforms.append(stamped)
    assert list(links_in(serialize_message(message), kind)) == [*map(link_of, message.transforms)]


def test_a_big_endian_message():
    kind = pytest.importorskip("tf2_msgs.msg").TFMessage
    fields = struct.pack(">IiII4sI4s4x7d", 1, 12, 0, 4, b"map", 2, b"a", *range(7))
    assert list(links_in(bytes(4) + fields, kind)) == [("map", "a", 12.0, tuple(range(7)))]
