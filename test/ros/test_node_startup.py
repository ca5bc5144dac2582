"""A node that is started wrongly says why in one line."""

import os
import subprocess
from pathlib import Path

import pytest
from ros_fleet import PATIENCE

# isort: split
from rclpy.utilities import get_rmw_implementation_identifier

from gossip_coverage.bringup.fleet import NodeSpec
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import node_command
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.support.errors import InputError

DDS = "GOSSIP_COVERAGE_LOOPBACK_DDS"
ROBOT = {"scenario": "square", "robot": "robot0", "navigator": "builtin", "state_file": ""}


@pytest.mark.parametrize(
    ("executable", "parameters", "words"),
    [
        ("gossip_broker", {}, "scenario is not set"),
        ("sim_robots", {"scenario": "square", "speedup": 0}, "speedup must be from 0.01 to 1000"),
        ("coverage_monitor", {"scenario": "square", "run_log": True}, "run_log must be text"),
        ("coverage_node", {"scenario": "square"}, "no namespace needs a name"),
        ("coverage_node", {**ROBOT, "navigator": "nav3"}, "one of builtin, nav2"),
    ],
)
def test_a_bad_parameter_is_named(executable, parameters, words):
    with private_domain():
        command = node_command(NodeSpec(executable, parameters))
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 2
    (line,) = [line for line in done.stderr.splitlines() if "FATAL" in line]
    assert words in line
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("words", [["-p", "a"], ["--nope"]])
def test_bad_ros_arguments_are_bad_input_too(words):
    with private_domain():
        command = [*node_command(NodeSpec("gossip_broker", {"scenario": "square"})), *words]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 2
    assert "bad --ros-args" in done.stderr


def test_a_node_in_a_private_domain_warns_of_nothing(monkeypatch):
    monkeypatch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", "the_users_own.xml")
    with private_domain():
        command = node_command(NodeSpec("gossip_broker", {}))
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert "scenario is not set" in line


def own_udp_sockets():
    """Each as its address, in the kernel's hexadecimal, and its port."""
    inodes = {str(file.stat().st_ino) for file in Path("/proc/self/fd").iterdir() if file.exists()}
    rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    return {(row[1][:8], int(row[1][9:], 16)) for row in rows if row[9] in inodes}


def test_a_private_domain_is_on_the_chosen_dds_and_on_loopback():
    is_cyclone, before = os.environ.get(DDS) == "cyclone", own_udp_sockets()
    with private_domain() as domain, Watcher():
        assert ("cyclone" in get_rmw_implementation_identifier()) == is_cyclone
        sockets = own_udp_sockets() - before
    if is_cyclone:  # It has no setting for where it listens, but sends from a socket of its own.
        sockets = {each for each in sockets if (each[1] - 7400) // 250 != domain}
    assert {address for address, _ in sockets} == {"0100007F"}


def test_a_bad_choice_of_dds_is_named(monkeypatch):
    monkeypatch.setenv(DDS, "zenoh")
    with pytest.raises(InputError, match="must be fast or cyclone"), private_domain():
        pass
