"""Routes from cell to cell, as the curves that are driven."""

import itertools
import math

import numpy as np
import pytest
from controllers import RADIUS, SPEED, Sampling
from kinematic_fleet import CELL, Fleet

from gossip_coverage_core.features.patrol.tours import plan_tour
from gossip_coverage_core.traffic import Errand
from gossip_coverage_core.traffic.curves import curve
from gossip_coverage_core.traffic.polyline import gaps, lengths

ROOM = "\n".join(["#" * 12, *["#" + "." * 10 + "#"] * 5, "#a" + "." * 9 + "#", "#" * 12])
STEPS = {"E": (1, 0), "N": (0, 1), "W": (-1, 0), "S": (0, -1)}


def route_and_curve(steps, start=(2, 2)):
    cells = np.cumsum([start, *(STEPS[step] for step in steps)], axis=0)
    route = (cells + 0.5) * CELL
    return route, curve(route, Fleet(ROOM, "", 0).terrain)


def bends(line):
    stretches = np.diff(line, axis=0) @ [1, 1j]
    return np.abs(np.angle(stretches[1:] / stretches[:-1]))


@pytest.mark.parametrize("steps", ["EEENN", "EEENWWW", "ENENEN", "EENEE", "NESENE"])
def test_a_curve_has_no_corner_and_enters_every_cell(steps):
    route, line = route_and_curve(steps)
    assert line[[0, -1]].tolist() == route[[0, -1]].tolist()
    assert bends(line).max() < 0.4
    assert gaps(route, line).max() < 0.8 * CELL / 2


def test_stairs_become_a_diagonal():
    route, line = route_and_curve("ENENEN")
    assert lengths(line)[-1] < 1.06 * math.dist(route[0], route[-1])


def test_a_route_that_turns_back_goes_to_its_end():
    route, line = route_and_curve("EEEWWW")
    assert gaps(route, line).max() < 0.05


def test_a_lane_along_a_wall_moves_off_it():
    _, line = route_and_curve("EEEEEE", start=(2, 1))
    assert CELL + RADIUS + 0.12 < line[len(line) // 2, 1] < 2 * CELL - 0.15


@pytest.mark.parametrize("count", [1, 2])
def test_a_route_of_one_place_stays_there(count):
    assert curve(np.full((count, 2), 2.0), Fleet(ROOM, "", 0).terrain).tolist() == [[2.0, 2.0]]


def test_a_tour_is_driven_at_most_of_top_speed_and_enters_every_cell():
    fleet = Fleet(ROOM, "a", 0, lidars=True, controller=Sampling())
    body, tour = fleet.bodies["a"], plan_tour(fleet.graph, np.arange(fleet.graph.n, dtype=np.int32))
    step = tour.walk.tolist().index(fleet.floor.locate(*body.pose[:2]))
    while lengths(np.array([body.pose[:2], *body.trail[::-1]]))[-1] < 1.2 * tour.length:
        leg = tour.leg(step)
        body.errands.start(Errand(fleet.floor.route(tour.walk[leg])))
        fleet.run(90)
        step = leg[-1]
    fleet.assert_no_contact()
    assert lengths(np.array(body.trail))[-1] > 0.75 * SPEED * fleet.now
    assert len(set(itertools.starmap(fleet.floor.locate, body.trail))) == fleet.graph.n
