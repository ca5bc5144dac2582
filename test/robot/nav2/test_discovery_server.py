"""The node's check-up as a plain client of Fast DDS's own discovery server.

Each side runs in a process of its own, as Fast DDS does not forget a server.
"""

import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import pytest
from processes import PATIENCE, running

pytest.importorskip("rclpy")

from robot_nodes import RobotNodes, answer_of

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.robot.navigators.nav2 import inquiry
from gossip_coverage.robot.navigators.nav2.checkup import Checkup
from gossip_coverage.robot.navigators.nav2.scans import Scans
from gossip_coverage.robot.navigators.nav2.settings import Settings
from gossip_coverage.robot.navigators.nav2.transforms import Transforms
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose

_SERVER_PROFILE = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
<participant profile_name="server" is_default_profile="true"><rtps>
  <prefix>44.53.00.5f.45.50.52.4f.53.49.4d.41</prefix>
  <builtin>
    <discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
    <metatrafficUnicastLocatorList>
      <locator><udpv4><address>127.0.0.1</address><port>{port}</port></udpv4></locator>
    </metatrafficUnicastLocatorList>
  </builtin>
</rtps></participant></profiles>"""
_SPAWN = multiprocessing.get_context("spawn")
_SERVER = "import rclpy; rclpy.init(); rclpy.spin(rclpy.create_node('server'))"


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.delenv("GOSSIP_COVERAGE_LOOPBACK_DDS", raising=False)
    with private_domain() as domain:
        port, profile = 7400 + 250 * domain + 240, tmp_path / "server.xml"
        profile.write_text(_SERVER_PROFILE.format(port=port))
        names = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
        environment = {**os.environ, **dict.fromkeys(names, str(profile))}
        os.environ["ROS_DISCOVERY_SERVER"] = f"127.0.0.1:{port}"  # The domain's end undoes this.
        with (
            running([sys.executable, "-c", _SERVER], env=environment),
            ProcessPoolExecutor(1, _SPAWN) as pool,
        ):
            yield pool


def run_robot(costmap):
    with Watcher() as watcher:
        robot = RobotNodes("/robot0", watcher.node.context)
        robot.add_costmap(has_scans=True, **costmap)
        with robot.running():
            time.sleep(PATIENCE)


def check_scans(scan_topic):
    """The finding, and whether the node gets the scans that check its pose."""
    scenario, settings = load_scenario("square"), Settings(scan_topic=scan_topic)
    with Watcher() as watcher, watcher.second_node("asks", "/robot0") as node:
        transforms, costmap = Transforms(node, "tf"), ("local_costmap", "/robot0/local_costmap")
        checkup = Checkup(node, scenario, scenario.robots[0], settings, transforms, False, bool)
        scans = Scans(node, settings, transforms)

        def gets_scans():
            scans.update(time.monotonic(), Pose(0.0, 0.0, 0.0))
            return scans._scans and scans._scans.take()

        def comes_true(condition):
            return answer_of(inquiry.until(condition, 60), watcher)

        assert comes_true(lambda: costmap in node.get_node_names_and_namespaces())
        (finding,) = (f for f in answer_of(checkup.run(), watcher) if f.check == "scans")
        seen = dict(node.get_subscriber_names_and_types_by_node(*costmap))
        assert "/robot0/scan" not in seen, "the server hides the subscription"
        return finding, finding.level == "ok" and comes_true(gets_scans)


@pytest.mark.parametrize(
    ("costmap", "scan_topic", "level", "words"),
    [
        ({}, "", "ok", "gets /robot0/scan"),
        ({"topic": "/remapped"}, "", "warn", "set scan_topic"),
        ({"topic": "/remapped"}, "scan", "ok", "gets /robot0/scan"),
        ({"sources": ""}, "", "fail", "listens to no sensor"),
    ],
)
def test_a_costmaps_sensor_is_found_by_its_parameters(client, costmap, scan_topic, level, words):
    robot = _SPAWN.Process(target=run_robot, args=(costmap,))
    robot.start()
    try:
        finding, gets_scans = client.submit(check_scans, scan_topic).result(PATIENCE)
    finally:
        robot.kill()
        robot.join()
    assert (finding.level, words in finding.text) == (level, True), finding
    assert gets_scans == (level == "ok")
