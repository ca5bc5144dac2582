"""A fleet as it is deployed: `robot.launch.py` and Nav2 on a machine for each robot.

Stage runs in the office, on a domain that stays there.
"""

import os
import pickle
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

from hosts import OFFICE, Wifi
from launched_fleet import Judge, Started, launch_command, simulator_arguments

from gossip_coverage.bringup.fleet import NodeSpec
from gossip_coverage.bringup.supervisor import Supervisor

_HELPERS = Path(__file__).parent


@contextmanager
def stage_on_wifi(scenario, **air):
    """Yields the judge, the Wi-Fi, and each robot's launch. Only a mesh has no namespaces."""
    simulator_arguments("stage")
    from gossip_coverage.ros.watcher import Watcher

    folder, link, names = scenario.path.parent, scenario.link, [r.name for r in scenario.robots]
    (folder / "setups.pickle").write_bytes(pickle.dumps((1.0, [])))
    with ExitStack() as stack:

        def start(label, command):
            return stack.enter_context(Started(command, folder / f"{label}.log"))

        supervisor = stack.enter_context(Supervisor(folder / "nodes"))
        wifi = stack.enter_context(Wifi(supervisor, [*names, OFFICE], **air))
        stack.enter_context(mock.patch.dict(os.environ, wifi.environment(OFFICE), clear=True))
        stack.enter_context(wifi.hosts[OFFICE].entered())
        launch_file = _HELPERS.parent / "system" / "stage_and_nav2.launch.py"
        stage = start("stage", ["ros2", "launch", launch_file, f"folder:={folder}"])
        monitor = launch_command("fleet", scenario=scenario.path)
        monitor = start("fleet", wifi.command(OFFICE, monitor, link))
        if any(robot.battery for robot in scenario.robots):
            settings = {"scenario": str(scenario.path), "use_sim_time": True}
            supervisor.start(NodeSpec("sim_batteries", settings))
        robots = {}
        for name in names:
            namespace = "/" if link == "mesh" else name
            base = [sys.executable, str(_HELPERS / "base_relay.py"), name, namespace]
            supervisor.start_command(f"{name}.base", [*base, *wifi.command(name, [], link)])
            arguments = {"scenario": scenario.path, "robot": name, "namespace": namespace}
            robot = launch_command("robot", **arguments, nav2=True, set_initial_pose=True)
            robots[name] = start(name, wifi.command(name, robot, link))
        watcher = stack.enter_context(Watcher())
        yield Judge(watcher, scenario, [stage, monitor, *robots.values()]), wifi, robots
