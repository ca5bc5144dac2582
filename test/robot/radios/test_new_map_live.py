"""Halfway through a change of map, on live processes."""

import signal

from ros_fleet import ros_fleet

from gossip_coverage.bringup.fleet import saved, with_parameters
from gossip_coverage.cli import main
from gossip_coverage_core.inputs import load_scenario

ROBOTS = [{"name": "ada", "start": [0.3, 0.3]}, {"name": "bo", "start": [1.5, 0.3]}]
TIMEOUT = 200


def test_a_robot_of_the_other_map_obeys_and_is_alive_until_it_dies(tmp_path):
    (folder := tmp_path / "new").mkdir()
    with ros_fleet(tmp_path, robots=ROBOTS, timeout=TIMEOUT) as fleet:
        new = saved(load_scenario(fleet.scenario.path, cell_size=0.8), folder)
        fleet.start(with_parameters(fleet.specs["bo.coverage_node"], scenario=str(new.path)))
        fleet.start_all()
        fleet.let_pass(1.5 * TIMEOUT)
        assert (fleet.watcher.status["robots"], fleet.watcher.status["takeovers"]) == ("2", "0")

        assert main(["pause", str(fleet.scenario.path), "--robot", "bo"]) == 0
        fleet.until(lambda: fleet.diagnostics("coverage_node: bo")["paused"] == "True", "a pause")

        fleet.signal("bo.coverage_node", signal.SIGKILL)
        fleet.until(lambda: fleet.territory("ada").size == fleet.scenario.graph.n, "a takeover")
