"""The built-in navigator, joined to a built-in robot with no DDS between them."""

import math
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

pytest.importorskip("rclpy")

from fleets import grid_scenario

from gossip_coverage.robot.navigators import builtin
from gossip_coverage.ros.messages import pose_message, route_of
from gossip_coverage.simulation.sim_body import DifferentialDrive
from gossip_coverage_core.site.pose import Pose


def drive(route, **options):
    """The poses that the robot has had when the navigator reports that it is there."""
    body = DifferentialDrive(Pose(*route[0], 0.0), speed=0.4)
    scenario = grid_scenario()
    paths = SimpleNamespace(publish=lambda message: body.follow(route_of(message)))
    poses = SimpleNamespace(take=lambda: [pose_message(body.pose)])
    node = SimpleNamespace(create_publisher=lambda *_: paths)
    with mock.patch.object(builtin, "PolledSubscription", return_value=poses):
        navigator = builtin.BuiltinNavigator(node, scenario, scenario.robots[0])
    navigator.follow(7, np.array(route, dtype=float), **options)
    track = []
    for step in range(1000):
        track.append(body.pose)
        if navigator.update(step / 10, {}):
            return np.array(track)
        body.advance(0.1)
    pytest.fail("it never arrived")


@pytest.mark.parametrize(
    "route",
    [
        [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)],
        [(0, 0), (1, 0), (2, 0), (1, 0), (1, 1), (1, 0), (1, 0)],
        [(0, 0), (1, 0), (0, 0), (1, 0), (0, 0)],
        [(0, 0)],
    ],
)
def test_a_route_that_passes_its_own_end_is_driven_whole(route):
    def length(line):
        return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()

    assert length(drive(route)[:, :2]) == pytest.approx(length(np.array(route)), abs=0.05)


@pytest.mark.parametrize("route", [[(0, 0)], [(0, 0), (1, 0)]])
def test_it_ends_facing_the_heading(route):
    assert drive(route, heading=-math.pi / 2)[-1] == pytest.approx(
        [*route[-1], -math.pi / 2], abs=0.011
    )
