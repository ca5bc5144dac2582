"""Robots with bodies meet. GOSSIP_COVERAGE_SEEDS=100 runs more seeds than the usual two."""

import math

import numpy as np
import pytest
from kinematic_fleet import CELL, RADIUS, SEEDS, Fleet

from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Peer, Terrain
from gossip_coverage_core.traffic.driver import Driver
from gossip_coverage_core.traffic.intent import DrivingState, Intent
from gossip_coverage_core.traffic.polyline import gap

pytestmark = pytest.mark.parametrize("seed", SEEDS)

DOOR = """
    ###########
    #.c..#..d.#
    #D...#...C#
    #.a.....b.#
    #B...#...A#
    #....#....#
    ###########
"""
CORRIDOR = """
    ################
    #....######....#
    #....######....#
    #B....a..b....A#
    #....######....#
    ################
"""
DEAD_END = """
    ##########
    #....#####
    #.a...b.A#
    #....#####
    #B...#####
    ##########
"""
HALL = """
    ###########
    #.........#
    #.........#
    #.a..b..A.#
    #.........#
    #.........#
    ###########
"""
BUNCH = """
    ############
    #abc...I..H#
    #def.......#
    #ghi..##..G#
    #.....##...#
    #F.........#
    #..E..D..C.#
    #B........A#
    ############
"""


@pytest.mark.parametrize(
    ("drawing", "goals"),
    [
        pytest.param(HALL, {"a": "A", "b": "a"}, id="head-on in a hall"),
        pytest.param(DOOR, {"a": "A", "b": "B"}, id="head-on in a door"),
        pytest.param(DOOR, {"a": "A", "b": "B", "c": "C", "d": "D"}, id="four through a door"),
        pytest.param(CORRIDOR, {"a": "A", "b": "B"}, id="head-on inside a corridor"),
        pytest.param(CORRIDOR, {"a": "A", "b": ""}, id="an idle robot in a corridor"),
        pytest.param(DEAD_END, {"a": "A", "b": "B"}, id="one into a dead end, one out"),
        pytest.param(DEAD_END, {"a": "A", "b": ""}, id="an idle robot in a dead end"),
        pytest.param(HALL, {"a": "A", "b": "A"}, id="the same goal"),
    ],
)
def test_all_arrive_without_contact(drawing, goals, seed):
    fleet = Fleet(drawing, list(goals), seed)
    fleet.send(**goals)
    fleet.run(180)
    fleet.assert_no_contact()
    assert not fleet.failures


def test_a_bunched_start_comes_apart(seed):
    """Nine paths cross in a room of 24 m², so some robots run out of patience."""
    fleet = Fleet(BUNCH, "abcdefghi", seed)
    fleet.send(**{robot: robot.upper() for robot in "abcdefghi"})
    fleet.run(180)
    fleet.assert_no_contact()
    assert len(fleet.failures) < 9


def test_a_paused_robot_stays_put_and_is_passed(seed):
    fleet = Fleet(HALL, "ab", seed)
    fleet.bodies["b"].errands.cancel()
    fleet.send(a="A")
    fleet.run(40)
    fleet.assert_no_contact()
    assert not fleet.failures
    assert math.dist(fleet.bodies["a"].pose[:2], fleet.places["A"]) < 0.45
    assert tuple(fleet.bodies["b"].pose[:2]) == fleet.places["b"]


def test_a_goal_behind_a_paused_robot_is_given_up(seed):
    fleet = Fleet(CORRIDOR, "ab", seed)
    fleet.bodies["b"].errands.cancel()
    fleet.send(a="AB")
    fleet.run(60)
    fleet.assert_no_contact()
    blocked, free = fleet.bodies["a"].outcomes
    assert "parked" in blocked.failure
    assert free.failure is None


def test_a_dead_robot_loses_its_claim_and_is_passed(seed):
    fleet = Fleet(HALL, "ab", seed)
    fleet.send(b="A")
    fleet.until(lambda: fleet.bodies["b"].pilot.driver.claim, 5)
    fleet.bodies["b"].alive, fleet.bodies["b"].pilot.job = False, None
    fleet.send(a="A")
    fleet.run(60)
    fleet.assert_no_contact()
    assert not fleet.failures


def test_a_crowd_that_roams_through_a_door_keeps_moving(seed):
    """Two from each room go round the other room and back, so they keep meeting at the door.

    It leaves 8 cm on each side, and poses are up to 4 cm off. A robot that also cuts corners needs
    its lidar to clear the posts. The others have only the beacons, of which they lose 30%.
    """
    fleet = Fleet(DOOR, "abcd", seed, loss=0.3, lidars=seed % 2 == 1)
    fleet.send(a="ACBa", b="BDAb", c="CdDc", d="DcCd")
    fleet.run(500)
    fleet.assert_no_contact()
    assert len(fleet.failures) <= 4
    door = fleet.places["a"][0] + 3 * CELL
    sides = [np.array(body.trail)[:, 0] > door for body in fleet.bodies.values()]
    assert all(side.any() and not side.all() for side in sides)


def test_a_confined_robot_keeps_off_the_end_of_its_reach_as_off_a_wall(seed):
    fleet = Fleet(HALL, "a", seed)
    (body,), (x, y) = fleet.bodies.values(), fleet.places["b"]
    reach = np.flatnonzero(fleet.graph.xy[:, 0] < x + CELL / 2)
    driver = Driver(Terrain(fleet.floor, RADIUS, reach), Robot(0, "robot0", 0))
    driver.follow(np.array([body.pose[:2], [x + CELL / 2 - 0.05, y]]))
    driver.update(0.0, body.pose[:2], {})
    assert x - CELL / 2 < driver.intent.path[:, 0].max() <= x + CELL / 2 - RADIUS


def test_a_long_route_is_driven_leg_by_leg(seed):
    fleet = Fleet("\n".join(["#" * 62, "#a" + "." * 58 + "A#", "#" + "." * 60 + "#"]), "a", seed)
    fleet.send(a="A")
    fleet.run(120)
    (body,) = fleet.bodies.values()
    assert [outcome.failure for outcome in body.outcomes] == [None]
    assert math.dist(body.pose[:2], fleet.places["A"]) < 0.45


def test_a_robot_that_believes_itself_far_off_the_map_drives_nowhere(seed):
    fleet = Fleet(HALL, "a", seed)
    fleet.bodies["a"].error[0] = 1e6
    fleet.send(a="a")
    fleet.run(30)
    assert "no way" in fleet.failures[0]
    assert tuple(fleet.bodies["a"].pose[:2]) == fleet.places["a"]


def test_a_robot_whose_node_dies_stops_within_two_metres_and_is_not_run_into(seed):
    fleet = Fleet(
        "\n".join(["#" * 24, "#a" + "." * 20 + "A#", *["#B" + "." * 20 + "b#"] * 3]), "ab", seed
    )
    dying = fleet.bodies["a"]
    fleet.send(a="A")
    fleet.until(lambda: dying.pose[0] > 3, 30)
    dying.alive, place = False, dying.pose[:2].copy()
    fleet.send(b="Aa")
    fleet.run(150)
    fleet.assert_no_contact()
    assert 0.5 < math.dist(dying.pose[:2], place) < 2
    assert not fleet.failures


def test_a_robot_that_strays_asks_for_more_room_and_one_that_does_not_for_less(seed):
    fleet = Fleet(DOOR, "a", seed)
    (body,) = fleet.bodies.values()
    fleet.send(a="ADCBADCBA")
    fleet.run(400)
    calm = body.pilot.driver.margin.metres
    fleet.send(a="D")
    fleet.until(lambda: body.pilot.job and not body.pilot.job.goal.turning, 20)
    body.error[1] += 0.4
    fleet.step()
    assert calm < 0.1 < 0.2 < body.pilot.driver.margin.metres
    body.error[1] -= 0.4
    fleet.start("a", "C")
    fleet.until(lambda: body.pilot.driver.claim is None, 1)
    assert Intent.decode(body.pilot.driver.intent.encoded).margin > 0.2


def test_two_robots_that_start_out_of_earshot_pass_each_other(seed):
    lanes = ["#a" + "." * 88 + "b#", *["#" + "." * 90 + "#"] * 3]
    fleet = Fleet("\n".join(["#" * 92, *lanes]), "ab", seed)
    fleet.send(a="b", b="a")
    fleet.wait(3)
    assert fleet.bodies["a"].peers
    assert not fleet.bodies["a"].pilot.driver.others.heard
    fleet.run(240)
    fleet.assert_no_contact()
    assert not fleet.failures


def test_a_robot_that_waits_names_the_one_that_it_waits_for(seed):
    fleet = Fleet(CORRIDOR, "ab", seed)
    body, other = fleet.bodies.values()
    fleet.send(a="A", b="B")
    reasons = set()
    while body.busy or other.busy:
        fleet.step()
        assert fleet.now < 180
        reasons |= {(each.id, each.pilot.hindrance) for each in (body, other)}
    words = "it gives way to, or waits for, robot{}".format
    assert reasons & {(body.id, words(other.id)), (other.id, words(body.id))}
    assert body.pilot.hindrance is None


def test_a_nearby_robot_that_is_overdue_gets_more_room(seed):
    """Its claim runs beside the route, as near as a robot that has just been heard may come."""

    def berth(age):
        fleet = Fleet(HALL, "a", seed)
        start, goal = np.array(fleet.places["a"]), np.array(fleet.places["A"])
        beside = start + np.array([[1.6, 0.9], [2.0, 0.9]])
        claim = Intent(DrivingState.DRIVING, 0, beside).encoded
        driver = Driver(fleet.terrain, Robot(0, "ada", 0))
        driver.follow(np.array([start, goal]))
        driver.update(10.0, start, {1: Peer("bob", Pose(*beside[0], 0.0), claim, 10.0 - age, 0.5)})
        assert driver.intent.state == DrivingState.CLAIMING
        return gap(driver.intent.path, beside)

    assert berth(0.0) == berth(0.5)
    assert berth(1.5) > berth(0.0) + 0.2
