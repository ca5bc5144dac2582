"""`gossip-coverage demo`, run as a user runs it."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from processes import PATIENCE, running
from ros_fleet import is_optimal, small_scenario

from gossip_coverage.cli import main
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.plan import plan_partition
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.storage.runlog import read_run_log

DEMO = [sys.executable, "-m", "gossip_coverage.cli", "demo"]


def run_demo(folder, *arguments):
    command = [*DEMO, *arguments, "--json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_fleet_of_processes_ends_pairwise_optimal(tmp_path):
    folder = tmp_path / "Büro: a #1 'b'"
    folder.mkdir()
    result, text = run_demo(folder, "square", "--motion", "seek")

    scenario, owner = load_scenario("square"), np.array(result["owner"], np.int32)
    territories = list(partition.territories(owner).values())
    assert len(territories) == 4
    assert is_optimal(scenario, territories)
    assert result["cost"] == pytest.approx(partition.expected_cost(scenario.graph, owner))
    assert result["cost"] < result["initial_cost"]
    assert result["centroids"] == [partition.centroid(scenario.graph, t)[0] for t in territories]
    assert 0 < result["exchanges"] <= result["meetings"]
    assert 0 < result["sim_time"] <= result["duration"]
    assert read_run_log(folder / result["log"]).faults == []
    assert (folder / result["picture"]).read_bytes().startswith(b"\x89PNG")
    assert (folder / result["report"]).stat().st_size
    assert "pairwise-optimal" in text
    assert text.rstrip().endswith(result["report"])


def test_a_fleet_of_processes_rebalances_to_the_plan(tmp_path):
    result, _ = run_demo(tmp_path, "square", "--rule", "rebalance")

    graph = load_scenario("square").graph
    assert is_pairwise_optimal(graph, np.array(result["owner"], np.int32))
    assert result["cost"] <= 1.005 * plan_partition(graph, 4).cost


def test_direct_links_converge_and_serve_tasks_while_frames_are_lost(tmp_path):
    scenario = small_scenario(tmp_path, link="direct", tasks={"rate": 0.05}, duration=300)
    result, _ = run_demo(tmp_path, str(scenario.path), "--loss", "0.3")

    owner = np.array(result["owner"], np.int32)
    assert is_optimal(scenario, list(partition.territories(owner).values()))
    assert result["duration"] >= 300
    assert 0 < result["tasks"]["done"] <= result["tasks"]["requested"]


def test_robots_share_the_tasks_that_come_in_one_corner(tmp_path):
    (tmp_path / "jobs.csv").write_text("time,x,y\n" + "60,0.9,0.9\n" * 6)
    tasks = {"share": True, "service_time": 60, "file": str(tmp_path / "jobs.csv")}
    scenario = small_scenario(tmp_path, link="direct", r_comm="network", tasks=tasks, duration=260)
    result, _ = run_demo(tmp_path, str(scenario.path))

    done = [each for each in read_run_log(tmp_path / result["log"]).tasks if each.status == "done"]
    assert len({each.task for each in done}) == len(done) == 6
    assert {each.robot for each in done} == {robot.id for robot in scenario.robots}


def running_in(folder):
    """The processes whose command line names the folder. A zombie has none."""
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if str(folder).encode() in file.read_bytes():
                found.append(file.parent.name)
        except OSError:
            continue
    return found


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_process_outlives_the_demo(tmp_path, number, status):
    with running(
        [*DEMO, "square", "--robots", "2", "--duration", "1e6"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as demo:
        assert any("meetings" in line for line in demo.stdout)
        assert len(running_in(tmp_path)) == 5
        demo.send_signal(number)
        assert "Traceback" not in demo.stdout.read()
        assert demo.wait() == status
        deadline = time.monotonic() + PATIENCE
        while running_in(tmp_path):
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--rule", "lloyd"], "use `simulate`"),
        (["--robots", "97"], "up to 96 robots"),
        (["--speedup", "nan"], "--speedup must be from 1"),
    ],
)
def test_what_it_cannot_run_is_refused_at_once(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(["demo", "square", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_ros_it_gives_the_install_command(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert main(["demo", "square"]) == 2
    assert "pip install 'gossip_coverage[ros]'" in capsys.readouterr().err


def test_built_in_robots_replay_a_history_and_see_its_last_job_done(tmp_path):
    xy = small_scenario(tmp_path).graph.xy
    vertices = {0: 0, 30: len(xy) - 1, 200: 3}
    rows = [f"{time},{xy[v, 0]},{xy[v, 1]}" for time, v in vertices.items()]
    (tmp_path / "jobs.csv").write_text("\n".join(["time,x,y", *rows]))
    scenario = small_scenario(tmp_path, tasks={"file": tmp_path / "jobs.csv", "service_time": 60})
    result, _ = run_demo(tmp_path, str(scenario.path))

    assert result["tasks"]["requested"] == result["tasks"]["done"] == 3
    assert result["duration"] >= 260
