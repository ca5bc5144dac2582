import json
import subprocess
import sys

import pytest
import yaml

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

import link_at_work
from console_rig import RunningNodes
from processes import PATIENCE

from gossip_coverage.bringup.fleet import rehearsed
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import read_run_log
from gossip_coverage_core.support.resources import share_folder

ROS = "rclpy", "std_msgs", "geometry_msgs", "nav_msgs", "diagnostic_msgs", "builtin_interfaces"


@pytest.mark.parametrize(("link", "missing"), [("mesh", ROS), ("broker", ())])
def test_it_hears_a_simulated_fleet_and_logs_by_its_clock(tmp_path, link, missing):
    keys = {"map": str(share_folder() / "maps/square.map.yaml"), "robots": 2, "link": link}
    keys |= {"key_file": "fleet.key", "r_comm": "network"}
    (tmp_path / "fleet.key").write_text("k" * 32)
    (tmp_path / "fleet.yaml").write_text(yaml.safe_dump(keys))
    source = rehearsed(load_scenario(tmp_path / "fleet.yaml"), tmp_path).path
    with private_domain(), Supervisor(tmp_path / "nodes") as supervisor:
        RunningNodes(source, tmp_path, supervisor, speedup=8.0).start()
        command = [sys.executable, link_at_work.__file__, source, tmp_path / "logs", *missing]
        ran = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert "Traceback" not in ran.stderr, ran.stderr
    seen = json.loads(ran.stdout)
    assert (seen["poses"], seen["speedup"], seen["trouble"]) == (["robot0", "robot1"], 8.0, None)
    logs = [read_run_log(path) for path in sorted((tmp_path / "logs").glob("*.jsonl"))]
    statuses = [task.status for log in logs for task in log.tasks]
    assert (statuses[0], statuses[-1]) == ("requested", "done")
    assert all(log.start for log in logs)
    assert len(logs[-1].poses) == 2
