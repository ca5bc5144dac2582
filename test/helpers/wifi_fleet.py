"""Real nodes on built-in robots, each on a machine of its own, and an office with the monitor."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import pytest
from hosts import Wifi
from processes import PATIENCE

from gossip_coverage.bringup.fleet import fleet_nodes, saved, with_parameters
from gossip_coverage.bringup.supervisor import Supervisor, node_command
from gossip_coverage_core.inputs import load_scenario

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from ros_fleet import Fleet

from gossip_coverage.ros.watcher import Watcher

OFFICE = "office"
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE", "CYCLONEDDS_URI"


def ros_environment(link, index):
    """On a mesh, each machine has a domain of its own, and keeps it to itself.

    Shared memory would carry messages past the Wi-Fi.
    """
    environment = {name: value for name, value in os.environ.items() if name not in _PROFILES}
    return environment | {
        "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
        "ROS_DOMAIN_ID": str(index + 1 if link == "mesh" else 0),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST" if link == "mesh" else "SUBNET",
    }


def keyed_scenario(source, folder, **overrides):
    key_file = folder / "fleet.key"
    key_file.write_text(secrets.token_hex(32))
    settings = {"link": "mesh", "r_comm": "network", "key_file": key_file, **overrides}
    return saved(load_scenario(source, **settings), folder)


class WifiFleet(Fleet):
    """Its probe is in the office."""

    def __init__(self, scenario, supervisor, watcher, wifi, speedup):
        super().__init__(scenario, supervisor, watcher)
        self.wifi = wifi
        specs = fleet_nodes(scenario, speedup=speedup, run_folder=self.folder)
        self.specs = {spec.label: spec for spec in specs}

    def on(self, host, command):
        """The command line that runs it on that machine."""
        environment = ros_environment(self.scenario.link, list(self.wifi.hosts).index(host))
        changes = [f"{name}={value}" for name, value in environment.items() - os.environ.items()]
        unset = [f"--unset={name}" for name in _PROFILES]
        return [*self.wifi.hosts[host].enter, "env", *unset, *changes, *command]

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
        mock.patch.dict(os.environ, ros_environment(scenario.link, len(names) - 1), clear=True),
        wifi.hosts[OFFICE].entered(),
        Watcher() as watcher,
    ):
        yield WifiFleet(scenario, supervisor, watcher, wifi, speedup)
