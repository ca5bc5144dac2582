"""The launch files that need no Nav2, and what all of them say, under the real `ros2 launch`."""

import subprocess

import pytest
from launched_fleet import Started, launch_command, require

from gossip_coverage.bringup.fleet import RUN_LOG
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.report.run_result import run_result
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import read_run_log

NAMES = ["robot", "fleet", "sim", "stage", "gazebo", "hil", "rviz"]


@pytest.fixture(autouse=True)
def _workspace():
    require()
    with private_domain():
        yield


def output_of(command, folder):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("name", NAMES)
def test_every_argument_is_described(name, tmp_path):
    shown = output_of([*launch_command(name), "--show-args"], tmp_path).stdout
    assert "(default: " in shown
    assert "no description given" not in shown


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("sim", {"scenario": "missing.yaml"}, "missing.yaml"),
        ("sim", {"scenario": "square", "speedup": "fast"}, "speedup must be"),
        ("stage", {"scenario": "square", "nav2_params": "missing.yaml"}, "is not a file"),
        ("hil", {"scenario": "square"}, "physical: true"),
        ("robot", {"scenario": "square", "robot": "9 lives"}, "9 lives"),
    ],
)
def test_bad_input_is_named_and_starts_nothing(name, arguments, cause, tmp_path):
    done = output_of(launch_command(name, **arguments), tmp_path)
    said = done.stdout + done.stderr
    assert done.returncode != 0
    assert cause in said
    assert "Traceback" not in said
    assert "process started" not in said


def test_sim_converges_and_ends(tmp_path):
    command = launch_command("sim", scenario="square", robots=3, speedup=10, until_converged=True)
    with Started(command, tmp_path / "launch.log") as launch:
        assert launch.process.wait(600) == 0
    (folder,) = (tmp_path / "runs").iterdir()
    result = run_result(load_scenario(folder / "scenario.yaml"), read_run_log(folder / RUN_LOG))
    assert result["converged"]
    assert len(result["centroids"]) == 3


def test_fleet_starts_the_central_nodes_and_no_robot(tmp_path):
    from gossip_coverage.ros.watcher import Watcher

    command = launch_command("fleet", scenario="square")
    with Watcher() as watcher, Started(command, tmp_path / "launch.log") as launch:
        for _ in range(120):
            if not watcher.status:
                watcher.listen(timeout=1.0)
        words = {word for words in launch.members().values() for word in words}
    programs = {word.rpartition("/")[2] for word in words if "/lib/gossip_coverage/" in word}
    assert programs == {"coverage_monitor", "gossip_broker"}
    assert watcher.status["converged"] == "False"
