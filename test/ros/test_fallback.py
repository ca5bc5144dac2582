"""Whole nodes run on rclpy's public executor: when told to, and when its private parts change."""

import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from processes import PATIENCE
from ros_fleet import ros_fleet

import gossip_coverage
from gossip_coverage.bringup.fleet import NodeSpec
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import node_command
from gossip_coverage.ros.runtime.self_check import SWITCH

CHANGED_RCLPY = importlib.util.find_spec("changed_rclpy").origin
FALLS_BACK = "using rclpy's public executor"


def converge(fleet):
    """Returns what each node has logged by the time that it has ended."""
    fleet.until_optimal("robot0", "robot1", "robot2")
    assert {fleet.signal(label, signal.SIGTERM) for label in fleet.specs} == {0}
    return [fleet.supervisor.output(label).read_text() for label in fleet.specs]


@pytest.mark.parametrize("choice", ["auto", "public"])
def test_a_fleet_converges_on_either_executor(tmp_path, monkeypatch, choice):
    monkeypatch.setenv(SWITCH, choice)
    with ros_fleet(tmp_path) as fleet:
        fleet.start_all()
        assert {FALLS_BACK in log for log in converge(fleet)} == {choice == "public"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("library_moves", "ImportError"),
        ("method_is_renamed", "take_message"),
        ("result_is_reordered", "a message did not come through"),
        ("pointers_become_indices", "a timer did not come through"),
    ],
)
def test_a_fleet_converges_after_rclpy_has_changed(tmp_path, monkeypatch, change, cause):
    monkeypatch.delenv(SWITCH, raising=False)
    with ros_fleet(tmp_path, link="direct") as fleet:
        for label, spec in fleet.specs.items():
            python, *rest = node_command(spec)
            fleet.supervisor.start_command(label, [python, CHANGED_RCLPY, change, *rest])
        for log in converge(fleet):
            [line] = [line for line in log.splitlines() if FALLS_BACK in line]
            assert "self-check" in line
            assert cause in line


def start_broker(**environment):
    """With no scenario, so it ends just after its start."""
    with private_domain():
        command = node_command(NodeSpec("gossip_broker", {}))
        options = {"env": os.environ | environment, "timeout": PATIENCE}
        return subprocess.run(command, capture_output=True, text=True, **options)


def test_a_bad_choice_of_executor_is_named():
    done = start_broker(**{SWITCH: "quick"})
    assert done.returncode == 2
    assert f"{SWITCH} must be auto or public, not 'quick'" in done.stderr


def test_a_node_starts_where_ros_insists_on_its_code_generator(tmp_path):
    installed = Path(importlib.util.find_spec("rosidl_generator_py").origin).parent
    changed = shutil.copytree(installed, tmp_path / installed.name)
    with (changed / "__init__.py").open("a") as file:
        file.write("\nfrom .generate_py_impl import generate_py\n")
    done = start_broker(PYTHONPATH=os.pathsep.join([str(tmp_path), *sys.path]))
    assert "scenario is not set" in done.stderr
    assert FALLS_BACK not in done.stderr


def test_only_the_spinner_uses_private_parts_of_rclpy():
    private = re.compile(r"rclpy\.impl|_rclpy\b|\.handle\.(take|pointer|call_timer)|SLF001")
    files = Path(gossip_coverage.__file__).parent.rglob("*.py")
    assert [file.name for file in files if private.search(file.read_text())] == ["spinner.py"]
