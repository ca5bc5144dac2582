"""Things that are not on the map, seen through a costmap, and areas that an operator has closed."""

import math

import numpy as np
import pytest
from kinematic_fleet import RADIUS, SEEDS, Fleet

pytestmark = pytest.mark.parametrize("seed", SEEDS)

HALL = """
    #############
    #...........#
    #...........#
    #.a...X...A.#
    #...........#
    #.b.......B.#
    #############
"""
ROOMS = """
    ###########
    #.b..#....#
    #....#....#
    #.a.nX..A.#
    #....#....#
    #B...#....#
    ###########
"""


def look(fleet, letter, start, end):
    edge = np.array([[fleet.places[start], fleet.places[end]]])
    return fleet.bodies[letter].pilot.look(edge)[0]


def shut_door(fleet):
    fleet.put_box("X", 0.1, 0.6)


def test_a_box_on_the_route_is_driven_round_on_an_announced_path(seed):
    fleet = Fleet(HALL, "a", seed, lidars=True)
    (body,) = fleet.bodies.values()
    fleet.put_box("X", 0.5, 0.5)
    fleet.send(a="Aa")
    while body.busy:
        fleet.step()
        assert fleet.now < 90
        if body.pilot.job:
            announced = body.pilot.driver.intent.path
            assert np.linalg.norm(announced - body.pose[:2], axis=1).min() < 0.3
    fleet.assert_no_contact()
    assert not fleet.failures
    assert body.pilot.paths["failed"] == 0


def test_retries_at_a_shut_door_do_not_creep_up_and_the_way_back_stays_open(seed):
    fleet = Fleet(ROOMS, "a", seed, lidars=True)
    shut_door(fleet)
    fleet.send(a="AAAAB")
    fleet.run(150)
    *barred, back = fleet.bodies["a"].outcomes
    assert all(outcome.blocked and "not on the map" in outcome.failure for outcome in barred)
    assert back.failure is None
    assert fleet.closest_to_box > RADIUS + 0.2


def test_a_door_is_seen_shut_and_then_open(seed):
    fleet = Fleet(ROOMS, "a", seed, lidars=True)
    shut_door(fleet)
    assert look(fleet, "a", "n", "X") == -1
    fleet.send(a="A")
    fleet.run(60)
    assert look(fleet, "a", "n", "X") == 1
    fleet.boxes.clear()
    fleet.wait(3)
    look(fleet, "a", "n", "X")
    fleet.wait(2)
    assert look(fleet, "a", "n", "X") == 0
    fleet.send(a="A")
    fleet.run(60)
    assert fleet.bodies["a"].outcomes[-1].failure is None


def test_someone_who_steps_out_of_the_door_in_time_fails_no_goal(seed):
    fleet = Fleet(ROOMS, "a", seed, lidars=True)
    fleet.put_box("X", 0.3, 0.4)
    fleet.send(a="A")
    fleet.until(lambda: fleet.bodies["a"].pilot.driver.barrier is not None, 30)
    fleet.boxes.clear()
    fleet.run(40)
    assert not fleet.failures


def test_a_robot_of_the_fleet_in_a_door_is_no_blockage(seed):
    fleet = Fleet(ROOMS, "aX", seed, lidars=True)
    fleet.bodies["X"].errands.cancel()
    fleet.bodies["a"].pose[2] = 0.0
    fleet.send(a="A")
    fleet.run(60)
    (outcome,) = fleet.bodies["a"].outcomes
    assert "parked" in outcome.failure
    assert not outcome.blocked
    assert look(fleet, "a", "n", "X") == -1


def test_robots_that_see_each_other_still_pass(seed):
    fleet = Fleet(HALL, "ab", seed, lidars=True)
    fleet.put_box("X", 0.5, 0.5)
    fleet.send(a="Bb", b="Aa")
    fleet.run(180)
    fleet.assert_no_contact()
    assert not fleet.failures


def test_a_wedged_robot_backs_out(seed):
    fleet = Fleet(HALL, "a", seed, lidars=True)
    (body,), (x, y) = fleet.bodies.values(), fleet.places["a"]
    body.pose[2], fleet.boxes["wall"] = 0.0, (x + RADIUS + 0.005, y - 0.4, x + 0.5, y + 0.4)
    fleet.send(a="A")
    fleet.run(60)
    fleet.assert_no_contact()
    assert body.base.jobs[0].action == "backup"
    assert not fleet.failures


def test_a_base_that_reverses_only_a_little_is_asked_for_no_more(seed):
    fleet = Fleet(HALL, "a", seed, lidars=True)
    (body,), (x, y) = fleet.bodies.values(), fleet.places["a"]
    body.pose[2], fleet.boxes["wall"] = 0.0, (x + RADIUS + 0.005, y - 0.4, x + 0.5, y + 0.4)
    body.pilot.longest_reverse = 0.1
    fleet.send(a="A")
    fleet.run(60)
    fleet.assert_no_contact()
    assert [job.goal for job in body.base.jobs if job.action == "backup"] == [0.1]
    assert not fleet.failures


def test_a_robot_that_is_badly_localised_goes_through_a_door_by_what_it_sees(seed):
    fleet = Fleet(ROOMS, "a", seed, lidars=True)
    fleet.bodies["a"].error[:2] = 0.0, 0.13
    fleet.send(a="A")
    fleet.run(60)
    fleet.assert_no_contact()
    assert not fleet.failures


def square_around(place, half):
    return np.array(place) + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def test_a_closed_area_is_driven_round_and_a_goal_in_it_refused(seed):
    fleet = Fleet(HALL, "a", seed)
    (body,) = fleet.bodies.values()
    body.pilot.driver.keep_off([square_around(fleet.places["X"], 0.5)])
    fleet.send(a="AX")
    fleet.run(90)
    assert [outcome.failure is None for outcome in body.outcomes] == [True, False]
    assert np.abs(np.array(body.trail) - fleet.places["X"]).max(axis=1).min() > 0.5


def test_a_robot_in_a_closed_area_leaves_it(seed):
    fleet = Fleet(HALL, "X", seed)
    (body,) = fleet.bodies.values()
    body.pilot.driver.keep_off([square_around(fleet.places["X"], 0.9)])
    fleet.send(X="A")
    fleet.run(30)
    assert not fleet.failures
    assert math.dist(body.pose[:2], fleet.places["A"]) < 0.3
