"""Patrols, headings and docks."""

import math

import numpy as np
import pytest
from kinematic_fleet import SEEDS, Fleet

from gossip_coverage_core.traffic import Errands
from gossip_coverage_core.traffic.others import ON_DOCK
from gossip_coverage_core.traffic.polyline import angle_between

pytestmark = pytest.mark.parametrize("seed", SEEDS)

HALL = """
    ###############
    #.............#
    #.B.........C.#
    #.............#
    #.b..........Z#
    #.............#
    #.a.........D.#
    #.............#
    ###############
"""
DOCKING = {"dock_robot", "undock_robot"}


def alone(seed, *actions):
    fleet = Fleet(HALL, "a", seed)
    fleet.bodies["a"].pilot.actions |= {*actions}
    return fleet, fleet.bodies["a"]


def actions_of(body):
    return [job.action for job in body.base.jobs if job.action != "follow_path"]


def test_a_patrol_of_three_rounds_is_driven_in_order_with_no_stop(seed):
    fleet, body = alone(seed)
    fleet.start("a", "BCDa" * 3)
    fleet.run(200)
    fleet.step()
    assert not fleet.failures
    corners = np.array([fleet.places[letter] for letter in "aBCD"])
    near = np.linalg.norm(np.array(body.trail)[:, np.newaxis] - corners, axis=2) < 0.45
    visits = np.nonzero(near)[1]
    assert visits[np.diff(visits, prepend=-1) != 0].tolist() == [0, 1, 2, 3] * 3 + [0]
    assert body.base.stops == 1


def test_a_route_that_doubles_back_is_not_cut_short(seed):
    fleet, body = alone(seed)
    fleet.start("a", "Da")
    fleet.run(90)
    assert not fleet.failures
    assert min(math.dist(place, fleet.places["D"]) for place in body.trail) < 0.3
    assert math.dist(body.pose[:2], fleet.places["a"]) < 0.3


def test_a_robot_turns_before_a_path_behind_it_and_not_at_its_end(seed):
    fleet, body = alone(seed)
    body.pose[2] = math.pi
    fleet.start("a", "D")
    fleet.until(lambda: body.pilot.job, 5)
    assert body.pilot.job.goal.turning
    fleet.run(40)
    assert [job.goal.turning for job in body.base.jobs] == [False], "it drives on with no halt"
    assert angle_between(body.pose[2], 0.0) < 0.1


@pytest.mark.parametrize(("yaw_tolerance", "spins"), [(0.25, []), (3.15, ["spin"])])
def test_a_robot_ends_on_its_heading(yaw_tolerance, spins, seed):
    fleet, body = alone(seed, "spin")
    body.base.yaw_tolerance = yaw_tolerance
    fleet.start("a", "D", heading=2.5)
    fleet.run(60)
    assert not fleet.failures
    assert angle_between(body.pose[2], 2.5) < 0.3
    assert actions_of(body) == spins


def test_a_heading_that_nav2_cannot_turn_to_is_a_failure_with_its_fix(seed):
    fleet, body = alone(seed)
    body.base.yaw_tolerance = 3.15
    fleet.start("a", "D", heading=2.5)
    fleet.run(60)
    assert "yaw_goal_tolerance" in fleet.failures[0]


@pytest.mark.parametrize(
    ("offered", "used", "precision"),
    [(DOCKING, ["dock_robot", "undock_robot"], 0.12), ((), ["backup"], 0.32)],
)
def test_a_robot_docks_and_backs_off_again(offered, used, precision, seed):
    fleet, body = alone(seed, *offered)
    fleet.start("a", "Z", dock=fleet.put_dock("Z", 0.0))
    fleet.run(90)
    assert math.dist(body.pose[:2], fleet.places["Z"]) < precision
    assert angle_between(body.pose[2], 0.0) < 0.5
    fleet.send(a="B")
    fleet.run(90)
    fleet.assert_no_contact()
    assert not fleet.failures
    assert actions_of(body) == used


def docking_by(way, fleet, body, **options):
    body.errands = Errands(body.pilot, body.terrain, fleet.docks, 0.7, way, **options)


def test_a_robot_reverses_onto_its_dock_and_drives_off_forwards(seed):
    fleet, body = alone(seed, *DOCKING)
    docking_by("pose", fleet, body, backwards=True)
    fleet.start("a", "Z", dock=fleet.put_dock("Z", math.pi))
    fleet.run(90)
    assert math.dist(body.pose[:2], fleet.places["Z"]) < 0.25
    assert angle_between(body.pose[2], math.pi) < 0.5
    fleet.send(a="B")
    fleet.run(90)
    fleet.assert_no_contact()
    assert (actions_of(body), fleet.failures) == (["backup", "drive_on_heading"], [])


@pytest.mark.parametrize(("turns_at_dock", "heading"), [(False, math.pi), (True, 0.0)])
def test_a_robot_that_docks_backwards_waits_as_its_server_wants(turns_at_dock, heading, seed):
    fleet, body = alone(seed, *DOCKING)
    docking_by("nav2", fleet, body, backwards=True)
    body.errands.turns_at_dock = turns_at_dock
    fleet.start("a", "Z", dock=fleet.put_dock("Z", math.pi))
    fleet.until(lambda: actions_of(body), 90)
    assert fleet.places["Z"][0] - body.pose[0] == pytest.approx(0.7, abs=0.25)
    assert angle_between(body.pose[2], heading) < 0.5


def test_a_robot_that_a_server_has_docked_backwards_unasked_leaves_forwards(seed):
    fleet = Fleet(HALL, "Z", seed)
    fleet.bodies["Z"].pose[2] = math.pi
    fleet.put_dock("Z", 0.0)
    fleet.send(Z="B")
    fleet.run(90)
    fleet.assert_no_contact()
    assert (actions_of(fleet.bodies["Z"]), fleet.failures) == (["drive_on_heading"], [])


def test_a_chosen_server_that_is_missing_is_not_replaced_by_driving(seed):
    fleet, body = alone(seed)
    docking_by("nav2", fleet, body)
    fleet.start("a", "Z", dock=fleet.put_dock("Z", 0.0))
    fleet.run(90)
    assert fleet.failures == ["nothing offers dock_robot: start its server, or set docking"]


def test_a_success_far_from_the_dock_is_not_believed(seed):
    fleet, body = alone(seed, *DOCKING)
    body.base.docks_short_by = 1.3
    fleet.start("a", "Z", dock=fleet.put_dock("Z", 0.0))
    fleet.run(90)
    assert "dock_robot reported success" in fleet.failures[0]


def test_a_robot_backs_off_itself_where_the_docking_server_finds_nothing_to_do(seed):
    fleet = Fleet(HALL, "Z", seed)
    body = fleet.bodies["Z"]
    body.pose[2], body.base.docks_short_by = 0.0, 1.3
    body.pilot.actions |= DOCKING
    fleet.put_dock("Z", 0.0)
    fleet.send(Z="B")
    fleet.run(90)
    assert (actions_of(body), fleet.failures) == (["undock_robot", "backup"], [])


def test_of_two_robots_that_make_for_one_dock_one_gets_it(seed):
    fleet = Fleet(HALL, "ab", seed)
    dock = fleet.put_dock("Z", 0.0)
    for letter, body in fleet.bodies.items():
        body.pilot.actions |= DOCKING
        fleet.start(letter, "Z", dock=dock)
    fleet.run(150)
    fleet.assert_no_contact()
    assert fleet.failures == ["the dock is taken"]


def test_a_robot_does_not_set_out_for_a_dock_that_is_taken_far_away(seed):
    fleet = Fleet("\n".join(["#" * 92, "#a" + "." * 88 + "Z#", "#" + "." * 90 + "#"]), "aZ", seed)
    fleet.bodies["Z"].errands.cancel()
    fleet.start("a", "Z", dock=fleet.put_dock("Z", 0.0))
    fleet.run(5)
    assert fleet.failures == ["the dock is taken"]


def test_a_robot_does_not_dock_into_one_that_it_has_never_heard(seed):
    fleet = Fleet(HALL, "aZ", seed, lidars=True)
    fleet.bodies["Z"].alive = False
    fleet.bodies["a"].pilot.actions |= DOCKING
    fleet.start("a", "Z", dock=fleet.put_dock("Z", 0.0))
    fleet.run(90)
    fleet.assert_no_contact()
    assert fleet.failures == ["something stands on the dock"]


def test_a_route_bends_round_a_dock_that_lies_beside_it(seed):
    fleet, body = alone(seed)
    fleet.places["d"] = 4.5, fleet.places["a"][1] - 0.15
    fleet.put_dock("d", -math.pi / 2)
    fleet.send(a="D")
    fleet.run(60)
    assert not fleet.failures
    assert min(math.dist(place, fleet.places["d"]) for place in body.trail) > ON_DOCK
