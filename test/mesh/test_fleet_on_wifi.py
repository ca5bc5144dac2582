"""`link: mesh` as it is deployed: a machine, a ROS domain and a clock for each robot."""

import json
import signal
from collections import Counter

import pytest
from hosts import OFFICE, keyed_scenario, needs_namespaces
from wifi_fleet import wifi_fleet

from gossip_coverage.bringup.fleet import with_parameters
from gossip_coverage.bringup.supervisor import node_command
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import EVERY_ONE, LATCHED, RELIABLE, pose_message, values_of
from gossip_coverage_core.site.pose import Pose

pytestmark = needs_namespaces

ROBOTS = "robot0", "robot1", "robot2"
WITHOUT_ROS = (
    "-c",
    "import sys; sys.modules.update(dict.fromkeys(['rclpy', 'std_msgs', 'geometry_msgs']));"
    "from gossip_coverage.cli import main; sys.exit(main())",
)


def square(folder, **overrides):
    return keyed_scenario("square", folder, robots=3, motion="seek", timeout=100, **overrides)


def place_of(fleet, robot):
    return fleet.scenario.graph.xy[fleet.territory(robot)[0]].tolist()


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    scenario = square(tmp_path_factory.mktemp("mesh"), settled="patrol")
    with wifi_fleet(scenario, speedup=5.0, loss=0.1, delay=0.05) as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)
        yield fleet


def test_the_fleet_is_watched_and_operated_from_an_office(fleet):
    from diagnostic_msgs.msg import DiagnosticArray
    from geometry_msgs.msg import PoseStamped
    from nav_msgs.msg import Path
    from std_msgs.msg import String
    from visualization_msgs.msg import MarkerArray

    paths = fleet.record(Path, topics.path("robot1"), LATCHED)
    markers = fleet.record(MarkerArray, topics.MARKERS, LATCHED)
    fleet.until(lambda: any(path.poses for path in paths), "a path")
    fleet.until(lambda: any("robot2" in m.text for each in markers for m in each.markers), "RViz")

    # Tasks from RViz, from a program, and from a machine with no ROS.
    reports = fleet.record(DiagnosticArray, topics.TASK_REPORTS)
    goals = fleet.node.create_publisher(PoseStamped, topics.TASK, RELIABLE)
    requests = fleet.node.create_publisher(String, topics.REQUEST, RELIABLE)
    fleet.until(lambda: goals.get_subscription_count(), "the monitor")
    fleet.until(lambda: requests.get_subscription_count(), "the monitor")
    goals.publish(pose_message(Pose(*place_of(fleet, "robot0"), 0.0), 7.0))
    requests.publish(String(data=json.dumps({"task": place_of(fleet, "robot1"), "id": 1})))
    code, added = fleet.ask("task", "add", *map(str, place_of(fleet, "robot2")), python=WITHOUT_ROS)
    assert (code, added["robot"]) == (0, "robot2")
    fleet.until(lambda: fleet.watcher.status["tasks_done"] == "3", "the tasks")
    fleet.until(lambda: sum(r.status[0].message == "done" for r in reports) == 3, "their reports")
    done = {values_of(r.status[0])["id"] for r in reports if r.status[0].message == "done"}
    assert {"1", str(added["id"])} < done
    log = [*map(json.loads, (fleet.folder / "run.jsonl").read_text().splitlines())]
    assert Counter(line.get("status") for line in log)["requested"] == 3

    def states():
        code, answer = fleet.ask("status", host="robot0", python=WITHOUT_ROS)
        assert code == 0
        return [(robot["mode"], robot["activity"] == "paused") for robot in answer["robots"]]

    assert fleet.ask("pause", "--robot", "robot1", python=WITHOUT_ROS)[0] == 0
    assert states() == [("active", False), ("active", True), ("active", False)]
    assert fleet.ask("resume")[0] == 0
    assert fleet.ask("leave", "--robot", "robot2")[0] == 0
    fleet.until_optimal("robot0", "robot1")
    assert states() == [("active", False), ("active", False), ("away", False)]
    assert fleet.ask("join", "--robot", "robot2")[0] == 0
    fleet.until_optimal(*ROBOTS)
    code, answer = fleet.ask("charge", "--robot", "robot0")
    assert code == 1
    assert "no battery" in answer["robots"][0]["message"]

    x, y = place_of(fleet, "robot0")
    corners = f"{x - 0.4},{y - 0.4} {x + 0.4},{y - 0.4} {x + 0.4},{y + 0.4} {x - 0.4},{y + 0.4}"
    assert fleet.ask("close", f"--polygon={corners}")[1]["confirmed"] == list(ROBOTS)
    fleet.until(lambda: fleet.watcher.status["closed"] != "0", "the closure")
    assert fleet.ask("open", f"--polygon={corners}")[1]["confirmed"] == list(ROBOTS)
    fleet.until_optimal(*ROBOTS)

    # Nothing but the mesh is on the Wi-Fi, and none of it can be read.
    fleet.wifi.record()
    fleet.ask("task", "add", str(x), str(y), "--action", "take_photo")
    packets = [packet[-1] for packet in fleet.wifi.recording()]
    assert len(packets) > 20
    assert not any(word in each for each in packets for word in (b"RTPS", b"robot", b"take_photo"))

    # Another key is another fleet.
    (other := fleet.folder / "other").mkdir()
    code, error = fleet.ask("pause", "--wait", "2", scenario=square(other).path)
    assert code == 2
    assert "with this key" in error
    assert not any(paused for _, paused in states())


def test_doctor_names_the_robots_that_are_on_the_mesh(fleet):
    _, answer = fleet.ask("doctor", "--robot", "robot0", host="robot0")
    [peers] = [finding for finding in answer["findings"] if finding["check"] == "peers"]
    assert peers["level"] == "ok"
    assert "robot1" in peers["cause"] or "robot2" in peers["cause"]


def test_the_monitor_passes_on_a_burst_and_the_answers_come_back(fleet):
    from diagnostic_msgs.msg import DiagnosticArray
    from std_msgs.msg import String

    reports, ids = fleet.record(DiagnosticArray, topics.TASK_REPORTS, EVERY_ONE), range(100, 700)
    requests = fleet.node.create_publisher(String, topics.REQUEST, len(ids))
    fleet.until(requests.get_subscription_count, "the monitor")
    for task_id in ids:
        to = {"robot": "nobody"} if task_id % 2 else {}
        requests.publish(String(data=json.dumps({"task": [-50, 0], "id": task_id, **to})))

    def reasons():
        return {int(v["id"]): v["reason"] for v in (values_of(r.status[0]) for r in reports)}

    fleet.until(lambda: len(reports) >= len(ids) and reasons().keys() >= {*ids}, "every answer")
    assert {reasons()[task_id] for task_id in ids[::2]} == {"off the map"}
    assert {reasons()[task_id] for task_id in ids[1::2]} == {"the fleet has no robot called nobody"}


def test_status_names_the_address_of_a_robot_with_another_key(fleet, tmp_path):
    node = fleet.specs["robot0.coverage_node"]
    node = with_parameters(node, scenario=str(square(tmp_path).path), state_file="")
    fleet.supervisor.start_command("stranger", fleet.on(OFFICE, node_command(node)))

    def named():
        code, answer = fleet.ask("status", host="robot0")
        return [(code, p["cause"]) for p in answer["problems"] if "fleet key" in p["cause"]]

    address = fleet.wifi.addresses[OFFICE]
    assert fleet.until(named, "the stranger") == [
        (1, f"packets from {address} have another fleet key, and are dropped")
    ]
    fleet.signal("stranger", signal.SIGINT)


def test_with_no_multicast_it_outlasts_new_addresses_and_the_loss_of_anyone(tmp_path):
    scenario = square(tmp_path, peers=["192.0.2.1", "192.0.2.2"])
    with wifi_fleet(scenario, speedup=10.0) as fleet:
        fleet.wifi.block_multicast()
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)

        fleet.signal("robot0.coverage_node", signal.SIGKILL)
        fleet.wifi.readdress("robot2", "192.0.2.77")
        fleet.until_optimal("robot1", "robot2")

        fleet.signal("coverage_monitor", signal.SIGKILL)
        fleet.start_robot("robot0")
        fleet.watcher.status.clear()
        fleet.start_monitor()
        fleet.until_optimal(*ROBOTS)

        fleet.wifi.cut("robot2")
        fleet.until_optimal("robot0", "robot1")
        fleet.wifi.readdress("robot2", "192.0.2.78")
        fleet.wifi.cut()
        fleet.until(lambda: fleet.watcher.status["robots"] == "3", "its return")
        fleet.until_optimal(*ROBOTS)
