"""Real nodes are killed and started again: their times count the outage, whatever the disk."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from fleets import Bench
from processes import PATIENCE
from ros_fleet import ros_fleet

# isort: split
from std_msgs.msg import String

from gossip_coverage.bringup.fleet import with_parameters
from gossip_coverage.bringup.supervisor import node_command
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import RELIABLE
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.tasks import Task, TaskHeard
from gossip_coverage_core.storage.state_file import load_state, save_state

ALONE = {"robots": 1, "r_comm": "network", "link": "direct"}
LABEL = "robot0.coverage_node"
CORNER = ((0.0, 0.0), (1.8, 0.0), (1.8, 1.8), (0.0, 1.8))
HOUR = 3600.0


class Desk:
    """Hears the robot's status, and sends it requests."""

    def __init__(self, fleet):
        self._fleet = fleet
        self._heard = fleet.record(String, topics.ROBOTS)
        self._requests = fleet.node.create_publisher(String, topics.REQUEST, RELIABLE)

    def status(self, condition, what):
        def latest():
            status = self._heard and RobotStatus.from_json(self._heard[-1].data)
            return status if status and condition(status) else None

        self._heard.clear()
        return self._fleet.until(latest, what)

    def request(self, **keys):
        """Repeats it, as the node may not listen yet."""

        def is_known(status):
            self._requests.publish(String(data=json.dumps(keys)))
            return status.tasks if "task" in keys else status.orders

        return self.status(is_known, "the request")


def in_real_time(fleet, **parameters):
    spec = with_parameters(fleet.specs[LABEL], use_sim_time=False, speedup=1.0, **parameters)
    return node_command(spec)


def output(fleet):
    return fleet.supervisor.output(LABEL).read_text()


def test_a_power_cut_in_simulated_time_counts_for_checkpoints_tasks_and_closures(tmp_path):
    gauge = {"name": "gauge", "at": [5.0, 5.0], "every": 30}
    with ros_fleet(tmp_path, **ALONE, checkpoints=[gauge]) as fleet:
        desk, file = Desk(fleet), tmp_path / "state" / "robot0.state"
        fleet.start_all()
        desk.request(task=[5, 1], delay=10 * HOUR)
        before = desk.request(close=CORNER, duration=10 * HOUR)

        def has_saved_all():
            saved = load_state(file, fleet.scenario, fleet.scenario.robots[0])
            return saved and saved.sections["rounds"] and saved.sections["orders"]

        fleet.until(has_saved_all, "a visit")
        fleet.signal(LABEL, signal.SIGKILL)
        fleet.let_pass(120)
        said = len(output(fleet))
        fleet.start(fleet.specs[LABEL])
        late = re.compile(r"gauge late: (\d+) s over")
        visit = fleet.until(lambda: late.search(output(fleet), said), "a late visit")
        after = desk.status(lambda status: status.life != before.life, "the robot")
    assert int(visit[1]) > 120 - gauge["every"]
    assert before.tasks[0]["delay"] - after.tasks[0]["delay"] > 120
    assert before.orders[0].until - after.orders[0].until > 120


WITH_CLOCKS = """
import pathlib, runpy, sys, time
error, date, booted = pathlib.Path(sys.argv.pop(1)), time.time, time.monotonic() - 30
time.time = lambda: date() - 86400 * error.exists()
time.clock_gettime = lambda clock: time.monotonic() - booted
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""
"""Runs a node on a computer that has just booted, and is a day behind while a file exists."""


def test_a_robot_that_boots_into_the_past_warns_and_catches_up_when_its_date_is_set(tmp_path):
    with ros_fleet(tmp_path, **ALONE) as fleet:
        scenario, desk, error = fleet.scenario, Desk(fleet), tmp_path / "the date is wrong"
        bench, file = Bench(scenario), tmp_path / "state" / "robot0.state"
        bench.tell(0, ClosureOrder(CORNER, closes=True, until=HOUR))
        bench.tell(0, TaskHeard(Task(1, 100, *scenario.graph.xy[100]), delay=3 * HOUR))
        taken = Timestamp(time.time() - 2 * HOUR, "the boot before", 9 * HOUR)
        save_state(file, replace(bench.agents[0].snapshot(), taken=taken))
        error.touch()
        arguments = in_real_time(fleet)[2:]
        fleet.supervisor.start_command(
            LABEL, [sys.executable, "-c", WITH_CLOCKS, error, *arguments]
        )

        first = desk.request(task=[5, 1], id=1)  # With no pose, it needs an event to wake it.
        assert 3 * HOUR - 30 - PATIENCE < first.tasks[0]["delay"] <= 3 * HOUR - 30
        assert first.orders[0].until > 0
        assert "cannot tell how long the robot was off" in output(fleet)

        error.unlink()
        later = desk.status(lambda status: status.orders[0].until <= 0, "the closure to end")
        assert HOUR - 2 * PATIENCE < later.tasks[0]["delay"] <= HOUR
        fleet.until(lambda: load_state(file, scenario, scenario.robots[0]).taken.date, "a save")


def in_own_mounts(setup, command):
    if subprocess.run(["sh", "-c", "unshare --mount true"], timeout=PATIENCE).returncode:
        pytest.skip("this user cannot make a mount namespace")
    return ["unshare", "--mount", "sh", "-c", f"{setup} && exec {shlex.join(command)}"]


def cannot_write(status):
    return [problem for problem in status.problems if problem.startswith("cannot write")]


def test_a_damaged_file_on_a_read_only_disk_is_kept_and_the_robot_runs(tmp_path):
    folder = tmp_path / "state"
    folder.mkdir()
    (folder / "robot0.state").write_text("damaged")
    with ros_fleet(tmp_path, **ALONE) as fleet:
        desk, disk = Desk(fleet), shlex.quote(str(folder))
        mount = f"mount --bind {disk} {disk} && mount -o remount,bind,ro {disk}"
        fleet.supervisor.start_command(LABEL, in_own_mounts(mount, in_real_time(fleet)))
        desk.request(task=[5, 1])
        assert "Read-only" in cannot_write(desk.status(cannot_write, "the problem"))[0]
        assert "is damaged, or is no state file: left as it is" in output(fleet)

        enter = ["nsenter", "--mount", f"--target={fleet.supervisor.processes[LABEL].pid}"]
        subprocess.run([*enter, "mount", "-o", "remount,bind,rw", folder], check=True)
        desk.status(lambda status: not cannot_write(status), "the next try")
    assert (folder / "robot0.state.set-aside-1").read_text() == "damaged"
    saved = load_state(folder / "robot0.state", fleet.scenario, fleet.scenario.robots[0])
    assert saved.sections["tasks"].open


def test_a_full_disk_keeps_the_last_state_and_the_robot_runs(tmp_path):
    folder, old = tmp_path / "state", tmp_path / "robot0.state"
    folder.mkdir()
    with ros_fleet(tmp_path, **ALONE) as fleet:
        save_state(old, Bench(fleet.scenario).agents[0].snapshot())
        desk, disk = Desk(fleet), shlex.quote(str(folder))
        fill = f"mount -t tmpfs -o size=4k full {disk} && cp {shlex.quote(str(old))} {disk}"
        fleet.supervisor.start_command(LABEL, in_own_mounts(fill, in_real_time(fleet)))
        desk.request(task=[5, 1])
        assert "No space" in cannot_write(desk.status(cannot_write, "the problem"))[0]
        enter = ["nsenter", "--mount", f"--target={fleet.supervisor.processes[LABEL].pid}"]
        subprocess.run([*enter, "cmp", old, folder / old.name], check=True)


def test_a_folder_that_it_may_not_enter_is_a_problem_and_the_robot_runs(tmp_path, monkeypatch):
    folder = tmp_path / "gossip_coverage"
    folder.mkdir()
    (folder / "robot0-0123.state").write_text("of another map")
    folder.chmod(0o400)  # Its names can be listed, and no more.
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    as_a_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.geteuid() == 0)
    if as_a_user and subprocess.run(["sh", "-c", shlex.join([*as_a_user, "true"])]).returncode:
        pytest.skip("root cannot give up its rights here")
    with ros_fleet(tmp_path, **ALONE) as fleet:
        desk = Desk(fleet)
        del fleet.specs[LABEL].parameters["state_file"]
        fleet.supervisor.start_command(LABEL, [*as_a_user, *in_real_time(fleet)])
        desk.request(task=[5, 1])
        assert "Permission denied" in cannot_write(desk.status(cannot_write, "the problem"))[0]
        assert "cannot be read (Permission denied)" in output(fleet)
    folder.chmod(0o700)
