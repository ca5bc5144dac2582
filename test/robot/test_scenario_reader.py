"""A robot reads its scenario in another process, and so keeps SciPy out of its own."""

import subprocess
import sys

import pytest
from processes import PATIENCE

from gossip_coverage.robot.scenario_reader import read_apart
from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.support.errors import InputError

A_ROBOTS_DAY = """
import dataclasses, sys
import numpy as np
import gossip_coverage.robot.coverage_node, gossip_coverage.robot.navigators.nav2
from gossip_coverage.robot.scenario_reader import edition_reading, read_apart
from gossip_coverage_core.inputs.editions import make_edition
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.traffic import Costmap, Pilot, Terrain

scenario = read_apart("square")
assert simulate(dataclasses.replace(scenario, rule="rebalance", settled="patrol")).converged
edition = make_edition(read_apart(sys.argv[1]), scenario, by="", date=0)
for graph in edition.graph, bytes(8):  # The second is read apart, as if the map were new.
    changed = edition_reading(scenario, dataclasses.replace(edition, graph=graph), "robot0")()
    assert changed.docks and changed.checkpoints
    simulate(dataclasses.replace(changed, time_limit=60))
pilot, pose = Pilot(Terrain(scenario.floor, 0.22), scenario.robots[0]), Pose(0.9, 0.9, 1.57)
cells = np.zeros((60, 60), np.int8)
cells[50] = 100
pilot.follow(np.array([[0.9, 0.9], [0.9, 1.8]]))
for tick in range(10):
    costmap = Costmap(cells, (0, 0), 0.05, Pose(0, 0, 0))
    pilot.tracker.see(tick / 10, costmap, pose, np.empty((0, 2)))
    pilot.update(tick / 10, pose, {})
assert pilot.job and pilot.look(np.array([[[0.9, 2.1], [0.9, 2.7]]])) == 1
print(*{name.partition(".")[0] for name in sys.modules})
"""
CORNER = [[0, 0], [2, 0], [2, 2]]
A_CHANGE = {
    "battery": {"runtime": 9000, "charge_time": 900},
    "docks": [{"name": "home", "at": [0.3, 2.7, 0.0]}],
    "checkpoints": [{"name": "gauge", "at": [5.0, 5.0], "every": 600}],
    "time_zone": "Europe/Berlin",
    "zones": [{"name": "ward", "polygon": CORNER, "closed": ["22:00-06:00"]}],
    "priorities": [{"polygon": CORNER, "priority": 3, "hours": ["08:00-18:00"]}],
}


def test_a_robot_divides_patrols_drives_and_changes_without_scipy_or_pillow(tmp_path):
    pytest.importorskip("rclpy")
    save_scenario(load_scenario("square", **A_CHANGE), tmp_path / "new.yaml")
    command = [sys.executable, "-c", A_ROBOTS_DAY, tmp_path / "new.yaml"]
    libraries = subprocess.check_output(command, text=True, timeout=PATIENCE).split()
    assert "numpy" in libraries
    assert not {"scipy", "PIL", "matplotlib"}.intersection(libraries)


def test_the_scenario_and_its_warnings_are_those_of_this_process(tmp_path, caplog):
    map_file = load_scenario("square").site_keys["map"]
    path = tmp_path / "-c 100%s.yaml"
    path.write_text(f"map: {map_file}\nkeep_out: [{{polygon: [[90, 90], [91, 90], [91, 91]]}}]")
    here, warnings = load_scenario(path), caplog.messages.copy()
    caplog.clear()
    apart = read_apart(str(path))
    assert caplog.messages == warnings != []
    assert apart.graph.fingerprint == here.graph.fingerprint
    assert (apart.floor.room == here.floor.room).all()
    assert [robot.pose for robot in apart.robots] == [robot.pose for robot in here.robots]


def test_bad_input_is_named():
    with pytest.raises(InputError, match="did you mean square"):
        read_apart("sqare")
