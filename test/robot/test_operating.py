"""What an operator does to a running fleet. One fleet, which has a key, serves all the tests."""

import dataclasses
import json
import math
import signal

import numpy as np
import pytest
from ros_fleet import ros_fleet

from gossip_coverage.bringup.fleet import with_parameters

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import String, UInt8MultiArray
from visualization_msgs.msg import MarkerArray

from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import (
    LATCHED,
    RELIABLE,
    frame_message,
    pose_message,
    pose_of,
    values_of,
)
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose

ROBOTS = ("robot0", "robot1", "robot2")
KEY = b"the-key-of-the-test-fleet"


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    (folder / "fleet.key").write_bytes(KEY + b"\n")
    with ros_fleet(folder, key_file=str(folder / "fleet.key")) as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)
        yield fleet


def publisher(fleet, kind, topic, listeners):
    made = fleet.node.create_publisher(kind, topic, RELIABLE)
    fleet.until(lambda: made.get_subscription_count() >= listeners, f"listeners on {topic}")
    return made


def ask(fleet, task):
    """The reports on one task, up to its outcome, as (robot, status, reason)."""
    messages = fleet.record(DiagnosticArray, topics.TASK_REPORTS)
    tasks = publisher(fleet, PoseStamped, topics.TASK, listeners=4)
    fleet.let_pass(40)
    task.header.stamp = fleet.node.get_clock().now().to_msg()
    tasks.publish(task)
    fleet.until(lambda: messages and messages[-1].status[0].message != "accepted", "an outcome")
    statuses = [message.status[0] for message in messages]
    return [(each.hardware_id, each.message, values_of(each)["reason"]) for each in statuses]


def test_the_owner_drives_to_a_task(fleet):
    poses = fleet.record(PoseStamped, topics.sim_pose("robot1"))
    place = fleet.scenario.graph.xy[fleet.territory("robot1")[0]] + 0.03
    reports = ask(fleet, pose_message(Pose(*place, 0.0)))
    assert reports == [("robot1", "accepted", ""), ("robot1", "done", "")]
    assert min(math.dist(pose_of(each.pose)[:2], place) for each in poses) < 0.01
    fleet.until(lambda: fleet.watcher.status["tasks_done"] == "1", "the monitor to count it")
    assert {event.status for event in fleet.log().tasks} >= {"requested", "accepted", "done"}


def test_a_task_off_the_map_is_refused_once_with_the_reason(fleet):
    ((_, status, reason),) = ask(fleet, pose_message(Pose(-50.0, 3.0, 0.0)))
    assert (status, reason) == ("refused", "off the map")


def test_a_paused_robot_stands_still_until_it_resumes(fleet):
    poses = fleet.record(PoseStamped, topics.sim_pose("robot0"))
    assert fleet.call("/robot0/coverage/pause").message == "robot0 is active and paused"
    fleet.let_pass(80)
    poses.clear()
    fleet.let_pass(80)
    assert not poses
    assert fleet.call("/robot0/coverage/resume").success
    fleet.until(lambda: poses, "the robot to move")


def test_a_command_is_obeyed_once_however_often_it_is_repeated(fleet):
    statuses = fleet.record(String, topics.ROBOTS)
    requests = publisher(fleet, String, topics.REQUEST, listeners=4)
    fleet.let_pass(40)
    for command, stamp in ("pause", 1), ("resume", 2), ("pause", 1), ("join", 3):
        request = {"command": command, "stamp": stamp, "robot": "robot1"}
        requests.publish(String(data=json.dumps(request)))

    def answered():
        heard = (RobotStatus.from_json(message.data) for message in statuses)
        return [status for status in heard if "3" in status.commands]

    status, *_ = fleet.until(answered, "the answers")
    assert (status.robot, status.activity == "paused") == ("robot1", False)
    assert status.commands["1"] == (True, "robot1 is active and paused")


def test_a_robot_leaves_and_joins(fleet):
    fleet.call("/robot2/coverage/leave")
    fleet.until_optimal("robot0", "robot1")
    fleet.until(lambda: fleet.diagnostics("coverage_node: robot2")["mode"] == "away", "its mode")
    fleet.call("/robot2/coverage/join")
    fleet.until_optimal(*ROBOTS)


def test_foreign_frames_are_counted_and_explained(fleet):
    graph, beacon = fleet.scenario.graph, Beacon(1, "robot1", 0, 0.0, 0.0, 0.0)
    frames = [
        Codec(graph, b"the-key-of-another-fleet").encode(beacon),
        Codec(load_scenario("lab").graph, KEY).encode(beacon),
        b"noise that is long enough to be a frame",
    ]
    inbox = publisher(fleet, UInt8MultiArray, topics.inbox("robot0"), listeners=1)
    beacons = publisher(fleet, UInt8MultiArray, topics.BEACONS, listeners=2)
    fleet.let_pass(40)
    for frame in frames:
        inbox.publish(frame_message(frame))
        beacons.publish(frame_message(frame))
    for node in ("coverage_node: robot0", "gossip_broker", "coverage_monitor"):
        fleet.until(lambda node=node: "dropped_corrupt" in fleet.diagnostics(node), node)
        shown = fleet.diagnostics(node)
        assert shown["dropped_key"] == shown["dropped_map"] == shown["dropped_corrupt"] == "1"
        assert "another fleet key" in shown["message"]


def test_the_key_is_in_no_file_but_its_own(fleet):
    files = [path for path in fleet.folder.rglob("*") if path.suffix in (".log", ".jsonl", ".yaml")]
    assert len(files) >= 8
    assert not [path for path in files if KEY in path.read_bytes()]
    assert KEY.decode() not in str(
        [process.args for process in fleet.supervisor.processes.values()]
    )


def test_rviz_gets_the_map_and_every_layer(fleet):
    maps = fleet.record(OccupancyGrid, topics.MAP, LATCHED)
    pictures = [
        fleet.record(MarkerArray, topic, LATCHED)
        for topic in (topics.TERRITORIES, topics.MARKERS, topics.IDLENESS)
    ]
    fleet.until(lambda: maps and all(pictures), "the first pictures")
    ask(fleet, pose_message(Pose(-50.0, 3.0, 0.0)))

    def layers():
        return {marker.ns for each in pictures for array in each for marker in array.markers}

    wanted = {"territories", "centroids", "cost", "robots", "paths", "links", "tasks", "idleness"}
    fleet.until(lambda: layers() >= wanted, "every layer")
    grid = np.array(maps[0].data).reshape(maps[0].info.height, maps[0].info.width)
    assert np.array_equal(grid, fleet.scenario.floor.occupancy)
    cells = [len(marker.points) for marker in pictures[0][-1].markers if marker.ns == "territories"]
    assert sorted(cells) == sorted(len(fleet.territory(robot)) for robot in ROBOTS)


def test_a_guest_with_no_namespace_gets_a_share_and_ctrl_c_stops_it(fleet):
    node = with_parameters(fleet.specs["robot0.coverage_node"], robot="visitor", state_file="")
    body = with_parameters(fleet.specs["sim_robots"], robots=["visitor"], use_sim_time=True)
    fleet.start(dataclasses.replace(node, robot=None))
    fleet.start(dataclasses.replace(body, robot="visitor"))
    fleet.until_optimal(*ROBOTS, "visitor")
    assert "visitor" in fleet.log().names.values()
    assert fleet.call("/coverage/leave").message == "visitor is leaving"
    fleet.until_optimal(*ROBOTS)

    paths = fleet.record(Path, topics.sim_path("visitor"), LATCHED)
    fleet.call("/coverage/join")
    fleet.until(lambda: paths and paths[-1].poses, "the guest to drive")
    assert fleet.signal("coverage_node", signal.SIGINT) == 0
    fleet.until(lambda: not paths[-1].poses, "the order to stop")
