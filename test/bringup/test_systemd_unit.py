"""The unit as systemd reads it, and its command on real rclpy. No systemd starts it here."""

import os
import re
import shlex
import shutil
import signal
import subprocess

import pytest
from processes import PATIENCE, running
from systemd_unit import UNIT, exec_start, service, unit_command

from gossip_coverage.bringup.fleet import saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage_core.inputs import load_scenario

BUILT_IN = "-p navigator:=builtin"


@pytest.fixture(autouse=True)
def _loopback():
    with private_domain():
        yield


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_accepts_it_and_reads_the_command_as_these_tests_do():
    def verify(**variables):
        command, env = ["systemd-analyze", "verify", UNIT], {**os.environ, **variables}
        done = subprocess.run(command, capture_output=True, text=True, env=env, check=True)
        return done.stdout + done.stderr

    assert "gossip-coverage" not in verify()
    (line,) = re.findall(r"Command Line: (.*coverage_node.*)", verify(SYSTEMD_LOG_LEVEL="debug"))
    assert [word.replace("\\$", "$") for word in shlex.split(line)] == exec_start()
    assert not re.search(r"[$%]", "".join(exec_start()).replace("$$", ""))


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_starts_the_node_in_the_files_domain_and_ends_it_cleanly(stop, tmp_path):
    pytest.importorskip("rclpy")
    from gossip_coverage.ros.watcher import Watcher

    (folder := tmp_path / "étage #2").mkdir()
    scenario = saved(load_scenario("square", robots=["no", "bo"], link="direct"), folder)
    domain = int(os.environ["ROS_DOMAIN_ID"])
    vendors = tmp_path / "turtlebot4.bash"
    vendors.write_text(f"export ROBOT_NAMESPACE=/tb4\nexport ROS_DOMAIN_ID={domain ^ 1}\nfalse\n")
    settings = {"SCENARIO": scenario.path, "ROBOT_NAME": "no", "NODE_ARGS": BUILT_IN}
    command = unit_command(tmp_path, SETUP_SCRIPTS=vendors, ROS_DOMAIN_ID=domain, **settings)
    with Watcher() as watcher, running(command) as process:
        while not watcher.node.count_publishers("/diagnostics") or (
            ("coverage_node", "/tb4") not in watcher.node.get_node_names_and_namespaces()
        ):
            assert process.poll() is None
            watcher.listen(timeout=0.2)
        process.send_signal(stop)
        assert process.wait() == 0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "/home/ubuntu/fleet/fleet.yaml does not exist"),
        ({"SCENARIO": ""}, "scenario is not set"),
        ({"SCENARIO": "square", "ROBOT_NAME": "9 lives"}, "9 lives"),
        ({"SETUP_SCRIPTS": "missing.bash"}, "cannot read missing.bash"),
        ({"SETUP_SCRIPTS": "no_ros.bash"}, "ROS or gossip_coverage is missing"),
    ],
)
def test_bad_settings_end_it_with_the_status_that_prevents_a_restart(settings, cause, tmp_path):
    pytest.importorskip("rclpy")
    (tmp_path / "no_ros.bash").write_text(f"PATH={tmp_path}")
    command = unit_command(tmp_path, NODE_ARGS=BUILT_IN, **settings)
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == int(service()["RestartPreventExitStatus"])
    assert cause in done.stderr
