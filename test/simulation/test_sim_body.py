"""The built-in robot moves as a differential drive does."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage.simulation.sim_body import TURN_RATE, DifferentialDrive
from gossip_coverage_core.site.pose import Pose

PLACES = st.lists(st.tuples(st.floats(-2, 2), st.floats(-2, 2)), min_size=1, max_size=5)


@given(PLACES, st.floats(0.05, 3.0))
def test_it_keeps_its_limits_and_arrives(route, step):
    body = DifferentialDrive(Pose(0.0, 0.0, 0.0), speed=0.4)
    body.follow(np.array(route))
    for _ in range(math.ceil(90 / step)):
        before = body.pose
        body.advance(step)
        driving = math.dist(before[:2], body.pose[:2]) / 0.4
        turning = abs(math.remainder(body.pose.yaw - before.yaw, math.tau)) / TURN_RATE
        assert driving + turning <= step + 1e-9
    assert body.pose[:2] == pytest.approx(route[-1], abs=1e-6)


def test_it_turns_before_it_drives_and_stops_on_an_empty_route():
    body = DifferentialDrive(Pose(0.0, 0.0, 0.0), speed=0.5)
    body.follow(np.array([[0.0, 3.0]]))
    body.advance(math.pi / 2 / TURN_RATE + 2.0)
    body.follow(np.empty((0, 2)))
    body.advance(10.0)
    assert body.pose == pytest.approx((0.0, 1.0, math.pi / 2))


def test_it_turns_at_the_robots_own_rate():
    body = DifferentialDrive(Pose(0.0, 0.0, 0.0), speed=0.5, turn_rate=0.5)
    body.follow(np.array([[0.0, 3.0]]))
    body.advance(2.0)
    assert body.pose == pytest.approx((0.0, 0.0, 1.0))
