"""Real nodes on built-in robots, each on a machine of its own, and an office with the monitor."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import pytest
from hosts import OFFICE, Wifi
from processes import PATIENCE

from gossip_coverage.bringup.fleet import fleet_nodes, with_parameters
from gossip_coverage.bringup.supervisor import Supervisor, node_command

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from ros_fleet import Fleet

from gossip_coverage.ros.watcher import Watcher


class WifiFleet(Fleet):
    """Its probe is in the office."""

    def __init__(self, scenario, supervisor, watcher, wifi, speedup):
        super().__init__(scenario, supervisor, watcher)
        self.wifi = wifi
        specs = fleet_nodes(scenario, speedup=speedup, run_folder=self.folder)
        self.specs = {spec.label: spec for spec in specs}

    def on(self, host, command):
        return self.wifi.command(host, command, self.scenario.link)

    def start_monitor(self):
        spec = with_parameters(self.specs["coverage_monitor"], use_sim_time=False, speedup=1.0)
        self.supervisor.start_command(spec.label, self.on(OFFICE, node_command(spec)))

    def start_robot(self, name):
        """Each has a clock of its own. On a mesh it has no namespace."""
        node = self.specs[f"{name}.coverage_node"]
        body = with_parameters(self.specs["sim_robots"], robots=[name])
        for spec in (replace(node, robot=None) if self.scenario.link == "mesh" else node, body):
            command = [*node_command(spec), "-r", f"/clock:=/{name}/clock"]
            if (label := f"{name}.{spec.executable}") not in self.supervisor.processes:
                self.supervisor.start_command(label, self.on(name, command))

    def start_all(self):
        self.start_monitor()
        for robot in self.scenario.robots:
            self.start_robot(robot.name)

    def ask(self, *words, host=OFFICE, scenario=None, python=()):
        """Runs `gossip-coverage` there. Returns its exit code, and its JSON or its error."""
        verb = list(words[: 2 if words[0] == "task" else 1])
        arguments = [*verb, str(scenario or self.scenario.path), *words[len(verb) :], "--json"]
        command = [sys.executable, *(python or ["-m", "gossip_coverage.cli"]), *arguments]
        done = subprocess.run(
            self.on(host, command), capture_output=True, text=True, timeout=PATIENCE
        )
        return done.returncode, json.loads(done.stdout) if done.stdout else done.stderr

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end, "time to pass")


@contextmanager
def wifi_fleet(scenario, speedup=1.0, **air):
    """None of the nodes is started yet. `air` is the loss and the delay."""
    names = [*(robot.name for robot in scenario.robots), OFFICE]
    with (
        Supervisor(scenario.path.parent / "nodes") as supervisor,
        Wifi(supervisor, names, **air) as wifi,
        mock.patch.dict(os.environ, wifi.environment(OFFICE, scenario.link), clear=True),
        wifi.hosts[OFFICE].entered(),
        Watcher() as watcher,
    ):
        yield WifiFleet(scenario, supervisor, watcher, wifi, speedup)
