"""`doctor` on real rclpy, against a test double for Nav2. test/system has it on the real one."""

import json
import threading

import numpy as np
import pytest
from processes import join

pytest.importorskip("rclpy")

from lifecycle_msgs.srv import GetState
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan
from std_msgs.msg import UInt8MultiArray

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.cli import main
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import LATCHED, RADIO, frame_message
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import load_scenario


@pytest.fixture(scope="module")
def _broken_robot():
    """robot0's Nav2 is inactive and deaf, and has another map and footprint. robot1 has a key."""
    scenario = load_scenario("square")
    with (
        private_domain(),
        Watcher() as watcher,
        watcher.second_node("controller_server", "/site/robot0") as server,
        watcher.second_node("local_costmap", "/site/robot0/local_costmap") as costmap,
    ):
        state = GetState.Response()
        state.current_state.label = "inactive"
        server.create_service(GetState, "~/get_state", lambda *_: state)
        costmap.declare_parameter("footprint", "[[0.4, 0.3], [-0.4, 0.3], [0, -0.3]]")
        costmap.declare_parameter("robot_radius", 0.1)
        costmap.create_subscription(LaserScan, "/scan", lambda _: None, 1)
        grid = OccupancyGrid(data=np.roll(scenario.floor.occupancy, 20, axis=1).ravel().tolist())
        grid.info.height, grid.info.width = scenario.floor.occupancy.shape
        grid.info.resolution = scenario.floor.resolution
        server.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid)
        beacons = server.create_publisher(UInt8MultiArray, topics.BEACONS, RADIO)
        frames = [
            Codec(scenario.graph, key).encode(Beacon(robot, f"robot{robot}", 0, 0, 0, 0, b""))
            for robot, key in [(1, b"another"), (2, None)]
        ]
        server.create_timer(0.3, lambda: [beacons.publish(frame_message(f)) for f in frames])
        done = threading.Event()

        def spin():
            while not done.is_set():
                watcher.listen(0.1)

        thread = threading.Thread(target=spin, daemon=True)
        thread.start()
        yield
        done.set()
        join(thread)


@pytest.mark.usefixtures("_broken_robot")
def test_each_fault_is_a_line_with_its_fix(capsys):
    assert main(["doctor", "square", "--robot", "robot0", "--json"]) == 1
    output = capsys.readouterr()
    findings = json.loads(output.out)["findings"]
    failed = {f["check"]: f for f in findings if f["level"] == "fail"}
    causes = {
        "transforms": "no transforms come on /site/robot0/tf",
        "lifecycle": "controller_server is inactive",
        "scans": "listens to /scan, where no scans come",
        "map": "are not on the scenario's",
        "footprint": "radius of 0.50 m",
        "peers": "another fleet key",
    }
    assert failed.keys() == causes.keys()
    for check, cause in causes.items():
        assert cause in failed[check]["cause"]
        assert f"{failed[check]['cause']}: {failed[check]['fix']}" in output.err
    assert "the same key and graph: robot2" in output.err


@pytest.mark.usefixtures("_broken_robot")
def test_a_wrong_namespace_is_told_the_right_one(capsys):
    assert main(["doctor", "square", "--robot", "robot0", "--namespace", "robot0"]) == 1
    assert "Nav2 runs in /site/robot0, and not in /robot0" in capsys.readouterr().out


@pytest.mark.parametrize("option", ["--namespace=9 lives", "--tf-topic=a//b", "--robot=a b"])
def test_a_bad_name_is_one_line(option, capsys):
    assert main(["doctor", "square", "--robot", "robot0", option]) == 2
    assert option.partition("=")[2] in capsys.readouterr().err
