"""Robots start where they really wait: in a row of docks, against a wall, in a keep-out zone."""

import math

import numpy as np
import pytest
from map_files import write_scenario

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.support.errors import InputError

HALL = "########## #........# #........# #........# #........# ##########"
WEST_END = {"polygon": [[0, 0], [2.4, 0], [2.4, 4], [0, 4]]}


def fleet(folder, places, art=HALL, **keys):
    robots = [{"start": list(place)} for place in places]
    return load_scenario(write_scenario(folder, art, robots=robots, motion="seek", **keys))


@pytest.mark.parametrize(
    ("places", "keys"),
    [
        ([(0.9 + 0.45 * k, 0.9) for k in range(7)], {}),
        ([(0.9 + 0.45 * k, 0.62) for k in range(4)], {}),
        ([(0.9, 0.9 + 0.5 * k) for k in range(4)], {"keep_out": [WEST_END]}),
    ],
    ids=["closer than a cell", "against a wall", "in a keep-out zone"],
)
def test_all_start_where_they_stand_and_converge(places, keys, tmp_path):
    scenario = fleet(tmp_path, places, **keys)
    assert [robot.pose[:2] for robot in scenario.robots] == places
    result = simulate(scenario)
    assert result.converged
    assert set(result.owner.tolist()) == set(range(len(places)))


def test_a_robot_leaves_a_keep_out_zone_by_the_shortest_way(tmp_path, caplog):
    scenario = fleet(tmp_path, [(0.925, 2.125)], keep_out=[WEST_END])
    assert "robot0's start (0.925, 2.125) is in a keep-out zone" in caplog.text
    assert np.allclose(scenario.floor.way_out(0.925, 2.125), [(0.925, 2.125), (2.625, 2.125)])
    assert math.dist(scenario.graph.xy[scenario.robots[0].start], (2.625, 2.125)) < 0.3


def test_the_way_out_goes_round_a_wall(tmp_path):
    art = "########## #........# #.#......# #.#......# #.#......# ##########"
    floor = fleet(tmp_path, [(0.9, 0.9)], art, keep_out=[WEST_END]).floor
    assert floor.way_out(0.9, 0.9)[:, 1].max() > 2.4 + 0.2


def test_a_keep_out_zone_does_not_excuse_a_start_in_a_wall(tmp_path):
    with pytest.raises(InputError, match="is in a wall"):
        fleet(tmp_path, [(0.3, 0.9)], keep_out=[WEST_END])


@pytest.mark.parametrize(("key", "more"), [("keep_out", {}), ("priorities", {"priority": 2})])
def test_a_zone_that_misses_the_map_is_named(key, more, tmp_path, caplog):
    far = {"polygon": [[50, 0], [52, 0], [52, 3]]}
    fleet(tmp_path, [(4, 1)], **{key: [{**WEST_END, **more}, {**far, **more}]})
    [message] = caplog.messages
    assert message.startswith(f"{key}[1] has no effect")
    assert "x 50 to 52, y 0 to 3" in message
