"""Seeded runs with solid bodies, drifting poses and controllers that cut corners.

GOSSIP_COVERAGE_SEEDS runs more of them.
"""

import math

import numpy as np
import pytest
from controllers import Pursuit, Sampling
from kinematic_base import Base
from kinematic_fleet import SEEDS, Fleet
from traffic_trial import CONTROLLERS, SITES, Trial

from gossip_coverage_core.traffic import Ending, Nav2Job
from gossip_coverage_core.traffic.polyline import SPACING, resample
from gossip_coverage_core.traffic.steering import Steering

AISLE = "\n".join(
    ["#" * 32, "#" + "." * 10 + "a.b" + "." * 16 + "A#", "#" + "." * 30 + "#", "#" * 32]
)
DEAD_END = """
    ##########
    #....#####
    #.a.....A#
    #........#
    #....#####
    ##########
"""


@pytest.mark.parametrize("seed", range(len(SEEDS) * len(CONTROLLERS) * len(SITES)))
def test_no_contact_deadlock_stall_or_false_closure(seed):
    assert Trial(seed).run(150) == {}


@pytest.mark.parametrize("controller", [Sampling(), Pursuit(0.3)])
def test_a_path_that_doubles_back_beside_the_robot_is_driven(controller):
    """Half a metre along it, the path is back within the controller's goal tolerance."""
    fleet = Fleet(DEAD_END, "a", 0)
    path = resample(np.array([[1.56, 2.08], [1.36, 2.07], [2.3, 1.3]]), SPACING)
    base = Base([*path[0], -1.0], fleet.floor.occupancy.shape, controller)
    steering = Steering(fleet.terrain, 0.25)
    for tick in range(100):
        path = path[np.linalg.norm(path - base.pose[:2], axis=1).argmin() :]
        if (piece := steering.update(tick / 10, base.located, path, np.empty((0, 2)))) is None:
            break
        base.run(job := Nav2Job("follow_path", piece), np.zeros(3))
        if job.ending == Ending("reached"):
            steering.piece_done(base.located)
    assert math.dist(base.pose[:2], path[-1]) < 0.3


def shut_edges(fleet, body):
    edges = fleet.graph.xy[fleet.graph.edges]
    near = np.linalg.norm(edges[:, 0] - body.belief[:2], axis=1) < 2
    return (body.pilot.look(edges[near]) == 1).sum()


def assert_closes_nothing(fleet, body, seconds):
    deadline = fleet.now + seconds
    while body.busy and fleet.now < deadline:
        fleet.wait(0.5)
        assert not shut_edges(fleet, body)
    assert not any(outcome.blocked for outcome in body.outcomes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wall_that_comes_half_a_metre_early_is_no_obstacle(seed):
    fleet = Fleet(DEAD_END, "a", seed, lidars=True)
    body = fleet.bodies["a"]
    body.error[0] = -0.55
    fleet.send(a="A")
    assert_closes_nothing(fleet, body, 40)
    fleet.assert_no_contact()
    assert math.dist(body.pose[:2], fleet.places["A"]) < 0.35


@pytest.mark.parametrize("seed", SEEDS)
def test_a_robot_that_is_not_where_it_says_is_no_obstacle(seed):
    """No wall in sight shows either of the two how far along the aisle it is."""
    fleet = Fleet(AISLE, "ab", seed, lidars=True)
    body, other = fleet.bodies.values()
    for each, error in ((body, -0.45), (other, 0.45)):
        each.error[0], each.pose[1:] = error, (1.2, 0.0)
    other.errands.cancel()
    fleet.until(lambda: body.peers and len(body.pilot.tracker.marks), 3)
    fleet.send(a="A")
    assert_closes_nothing(fleet, body, 40)
    fleet.assert_no_contact()
