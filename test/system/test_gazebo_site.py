"""A patrol, a door that shuts and opens, and a dock: in Gazebo, alone and with hardware."""

import contextlib
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest
from launched_fleet import PATIENCE, Judge, Started, launch_command, simulator_arguments

from gossip_coverage.bringup.fleet import saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage_core.inputs import load_scenario

STAND_IN = Path(__file__).parents[1] / "helpers" / "stand_in_robot.py"
ROBOTS = [
    {"name": "robot0", "start": [2.1, 12.9, -1.57], "physical": True},
    {"name": "robot1", "start": [12.9, 11.7, 3.14]},
    {"name": "robot2", "start": [5.1, 2.1, 3.14], "battery": {"runtime": 3600, "charge_time": 60}},
]
DOCK = {"name": "south", "at": [0.9, 2.1, 3.14]}
IN_THE_DOORWAY = "11.7", "11.7"
DOOR = (
    "<sdf version='1.9'><model name='door'><static>true</static><pose>11.7 11.7 0.3 0 0 0</pose>"
    "<link name='leaf'><visual name='leaf'>{0}</visual><collision name='leaf'>{0}</collision>"
    "</link></model></sdf>"
).format("<geometry><box><size>0.1 1.8 0.6</size></box></geometry>")


def tell_gazebo(launch, service, kind, request):
    """In the partition that the launch has made for its Gazebo."""
    server = next(pid for pid, words in launch.members().items() if "gazebo.sdf" in " ".join(words))
    variables = Path(f"/proc/{server}/environ").read_text().split("\0")
    private = dict(v.split("=", 1) for v in variables if v.startswith(("GZ_IP", "GZ_PARTITION")))
    command = ["gz", "service", "--service", f"/world/coverage/{service}", "--timeout", "20000"]
    command += ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean", "--req", request]
    assert b"true" in subprocess.check_output(command, env={**os.environ, **private}, timeout=60)


def commands(name, source, arguments):
    if name == "gazebo":
        return {name: launch_command(name, scenario=source, loopback=False, **arguments)}
    own = {"robot": "robot0", "namespace": "/robot0", "set_initial_pose": True, "nav2": True}
    return {
        name: launch_command(name, scenario=source, simulator="gazebo", **arguments),
        "base": [sys.executable, STAND_IN, source, "robot0", "/robot0"],
        "robot0": launch_command("robot", scenario=source, **own),
    }


@pytest.mark.parametrize("name", ["gazebo", "hil"])
def test_a_patrol_with_a_door_and_a_dock(name, tmp_path):
    arguments = simulator_arguments("gazebo")
    from gossip_coverage.ros.watcher import Watcher

    settings = {"r_comm": "network", "link": "direct", "settled": "patrol", "motion": "seek"}
    settings |= {"docks": [DOCK], "closing": {"patience": 15}, "confine": name == "hil"}
    scenario = saved(load_scenario("lab", robots=ROBOTS, **settings), tmp_path)
    with private_domain(), Watcher() as watcher, contextlib.ExitStack() as stack:
        launch, *_ = processes = [
            stack.enter_context(Started(command, tmp_path / f"{label}.log"))
            for label, command in commands(name, scenario.path, arguments).items()
        ]
        judge = Judge(watcher, scenario, processes)

        def wait_for(what, condition):
            judge.wait_until(condition, PATIENCE, what)
            print(f"{judge.time:.0f} s: {what}")

        def is_docked():
            return math.dist(judge.places["robot2"], DOCK["at"][:2]) < 0.3

        def all_patrol():
            activities = [values["activity"] for _, values in judge.reports.values()]
            return activities == ["patrol"] * len(ROBOTS)

        judge.wait_until(lambda: len(judge.places) == len(ROBOTS), PATIENCE, "world")
        tell_gazebo(launch, "create", "EntityFactory", f'sdf: "{DOOR}"')
        wait_for("patrol", all_patrol)
        assert judge.ask("task", "add", scenario.path, *IN_THE_DOORWAY)[0] == 0
        wait_for("closure", judge.closed_edges)
        judge.send_to_charge("robot2")
        wait_for("docking", is_docked)
        wait_for("undocking", lambda: not is_docked() and all_patrol())
        tell_gazebo(launch, "remove", "Entity", 'name: "door", type: MODEL')
        wait_for("opening", lambda: not judge.closed_edges())
        wait_for("visit", lambda: judge.status["tasks_done"] == "1")
        print(judge.figures())
        judge.assert_no_contact()
        assert judge.paths()["succeeded"] >= 0.9 * judge.paths().total()
