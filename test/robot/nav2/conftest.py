"""The Nav2 navigator on real rclpy, against test doubles for Nav2."""

import contextlib

with contextlib.suppress(ImportError):  # With no ROS, each file here skips itself.
    from nav2_rig import _ros, impatient, make_rig, rig, tf  # noqa: F401
