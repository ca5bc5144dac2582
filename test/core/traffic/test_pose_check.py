"""Scans against the map: a small error is allowed for, and with a large one the robot is lost."""

import math
import random

import numpy as np
import pytest
from controllers import Sampling
from kinematic_base import BORDER
from kinematic_fleet import SEEDS, Fleet

pytestmark = pytest.mark.parametrize("seed", SEEDS)

FLAT = """
    #################
    #.......#.......#
    #.a...........B.#
    #.......#...#...#
    #...#...#.......#
    #.......#.......#
    #.A...........b.#
    #.......#.......#
    #################
"""


def alone(seed):
    fleet = Fleet(FLAT, "a", seed, lidars=True, controller=Sampling())
    return fleet, fleet.bodies["a"], fleet.bodies["a"].pilot.pose_check


@pytest.mark.parametrize("direction", [0.0, 1.0, 1.6, 3.1, -2.2])
@pytest.mark.parametrize("metres", [1.0, 1.8, 30.0])
def test_a_lost_robot_knows_it_stops_and_goes_on_once_localised(metres, direction, seed):
    fleet, body, check = alone(seed)
    fleet.send(a="BbA")
    fleet.wait(10)
    body.error[:2] += metres * math.cos(direction), metres * math.sin(direction)
    fleet.until(lambda: check.is_lost, 30)
    assert 7 < check.right_at < fleet.now - 2
    assert "lost" in check.problem
    fleet.wait(1)
    place = body.pose.copy()
    fleet.wait(10)
    assert body.pose.tolist() == place.tolist()
    assert (body.pilot.look(fleet.graph.xy[fleet.graph.edges]) == -1).all()
    body.error[:2] = 0.0
    fleet.until(lambda: not check.is_lost, 10)
    fleet.send(a="a")
    fleet.run(200)
    assert body.outcomes[-1].failure is None
    fleet.assert_no_contact()


def test_a_lost_robot_says_where_it_may_be(seed):
    fleet, body, check = alone(seed)
    body.pose[:], body.error[:2] = (2.0, 4.0, -0.5), (1.5, -1.0)
    fleet.until(lambda: check.is_lost, 30)
    assert "near (2, 4)" in check.problem


def test_a_crowd_and_moved_furniture_raise_no_alarm_and_move_no_pose(seed):
    fleet, body, check = alone(seed)
    rng = random.Random(seed)
    fleet.walls[BORDER + 45 : BORDER + 63, BORDER + 45 : BORDER + 63] = False
    body.error[:2] = 0.0
    for _ in range(30):
        body.pose[:] = 1.8, 1.8, rng.uniform(-math.pi, math.pi)
        for person in range(rng.randint(5, 30)):
            place = 1.8 + 1.8j + rng.uniform(0.6, 3) * np.exp(1j * rng.uniform(0, math.tau))
            fleet.boxes[person] = np.add.outer([-0.15, 0.15], [place.real, place.imag]).ravel()
        fleet.wait(5)
        fleet.boxes.clear()
        assert not check.is_lost
        assert math.hypot(*check.error) < 0.15


def test_a_row_of_pallets_before_the_only_wall_in_sight_raises_no_alarm(seed):
    hall = "\n".join(["#" * 30, *["." * 30] * 3, "." * 15 + "a" + "." * 14, *["." * 30] * 12])
    fleet = Fleet(hall, "a", seed, lidars=True)
    body, (_, y) = fleet.bodies["a"], fleet.places["a"]
    body.pose[2], fleet.boxes["pallets"] = math.pi / 2, (0.0, y + 1.1, 18.0, y + 2.1)
    fleet.wait(30)
    assert not body.pilot.pose_check.is_lost
    assert not body.pilot.pose_check.error.any()


def test_a_smaller_error_is_measured_and_the_robot_gets_to_the_true_place(seed):
    fleet, body, check = alone(seed)
    body.error[:2] = 0.35, -0.3
    fleet.send(a="B")
    fleet.run(60)
    fleet.assert_no_contact()
    assert check.error == pytest.approx([-0.35, 0.3], abs=0.07)
    assert math.dist(body.pose[:2], fleet.places["B"]) < 0.25


@pytest.mark.parametrize("radians", [-0.2, 0.2])
def test_with_a_wrong_heading_walls_are_no_obstacles_and_the_robot_keeps_its_lane(radians, seed):
    fleet, body, _ = alone(seed)
    body.error[:], body.pose[2] = (0.0, 0.0, radians), 0.0
    fleet.wait(1)
    fleet.start("a", "B")
    while body.busy and fleet.now < 60:
        fleet.step()
        assert not len(body.pilot.tracker.marks)
    assert body.belief.yaw == pytest.approx(body.pose[2], abs=0.04)
    assert math.dist(body.pose[:2], fleet.places["B"]) < 0.25
    assert np.ptp(np.array(body.trail)[:, 1]) < 0.1


def test_with_no_more_scans_the_pose_is_taken_on_trust(seed):
    fleet, body, check = alone(seed)
    body.error[:2] = 0.2, 0.2
    fleet.until(lambda: check.error.any(), 5)
    body.has_scans = False
    fleet.wait(4)
    assert not check.error.any()
    assert check.is_sure
