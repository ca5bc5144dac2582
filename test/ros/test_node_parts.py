"""Parts of the nodes that need ROS's messages or a node, but no fleet."""

import math
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from fleets import Bench, grid_scenario
from map_files import write_scenario
from processes import PATIENCE
from ros_fleet import ros_fleet

# isort: split
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sample_files import SAMPLES
from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

from gossip_coverage.robot.outset import find_outset
from gossip_coverage.robot.state_store import StateStore
from gossip_coverage.ros import topics
from gossip_coverage.ros.drops import DropWatch
from gossip_coverage.ros.messages import RELIABLE, frame_in, frame_message, pose_message, stamp
from gossip_coverage.ros.places import Places
from gossip_coverage.ros.roster import Roster
from gossip_coverage.ros.runtime.background import Background
from gossip_coverage.ros.timing import Stopwatch, ros_time
from gossip_coverage_core import Graph
from gossip_coverage_core.agent.events import Drive
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.features.tasks import Task, TaskHeard
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import guest_id
from gossip_coverage_core.site.pose import Pose

PLACES = Places(load_scenario("square"))


@pytest.fixture
def fleet(tmp_path):
    with ros_fleet(tmp_path) as fleet:
        yield fleet


@pytest.mark.parametrize(
    ("x", "frame", "problem"),
    [
        (0.9, "map", None),
        (0.9, "", None),
        (-0.05, "map", "in a wall"),
        (-3.0, "map", "off the map"),
        (math.nan, "map", "off the map, or not a number"),
        (1e30, "map", "off the map, or not a number"),
        (0.9, "odom", "in the frame 'odom', not in 'map'"),
    ],
)
def test_a_task_that_cannot_be_served_has_a_reason_and_a_vertex(x, frame, problem):
    message = pose_message(Pose(x, 0.9, 0.0))
    message.header.frame_id = frame
    heard = PLACES.task(message)
    assert heard.problem == problem
    assert 0 <= heard.task.vertex < len(PLACES.xy)


def test_tasks_are_told_apart_by_stamp_and_place():
    asked = [(0.9, 5.0), (0.9, 5.0), (0.9, 5.001), (1.0, 5.0)]
    ids = [PLACES.task(pose_message(Pose(x, 0.9, 0.0), t)).task.id for x, t in asked]
    assert ids[0] == ids[1]
    assert len(set(ids)) == 3
    assert np.int64(max(ids)) > 0


def test_background_work_leaves_the_executor_free_and_skips_what_is_outdated(fleet):
    background, release, results = Background(fleet.node), threading.Event(), []
    background.run(lambda: release.wait(PATIENCE) and "slow", results.append)
    for name, key in [("outdated", 0), ("other", 1), ("latest", 0)]:
        background.run(lambda name=name: name, results.append, key)
    fleet.node.create_timer(0.01, release.set)
    fleet.until(lambda: len(results) == 3, "the results")
    background.close()
    assert results == ["slow", "latest", "other"]


def test_the_stopwatch_rides_out_a_simulator_reset(fleet):
    fleet.node.set_parameters([Parameter("use_sim_time", value=True)])
    watch, clock = Stopwatch(fleet.node), fleet.node.create_publisher(Clock, "/clock", 1)

    def reading_at(seconds):
        def is_set():
            clock.publish(Clock(clock=stamp(seconds)))
            return ros_time(fleet.node) == seconds

        fleet.until(is_set, "the clock")
        return watch.now()

    assert [watch.now(), *map(reading_at, (500, 510, 1, 3))] == [0, 0, 10, 10, 12]


def test_a_robot_that_hears_version_1_names_the_cause_once(fleet, caplog):
    codec = Codec(fleet.scenario.graph)
    roster = Roster(fleet.node, fleet.scenario, codec, Stopwatch(fleet.node), silence=1000.0)
    roster.listen()
    drops = DropWatch()
    beacons = fleet.node.create_publisher(UInt8MultiArray, topics.BEACONS, RELIABLE)
    fleet.until(beacons.get_subscription_count, "the roster to listen")
    for count in (1, 2):
        old = (SAMPLES / "frames-v1.hex").read_text().split()[0]
        beacons.publish(frame_message(bytes.fromhex(old)))
        fleet.until(lambda count=count: roster.dropped["version"] == count, "the beacon")
        assert len(drops.problems(roster.dropped)) == 1
    assert caplog.text.count("does not speak version 2: upgrade all robots") == 1


def test_the_roster_admits_guests_but_not_a_robot_that_counts_the_fleet_otherwise(fleet):
    codec = Codec(fleet.scenario.graph)
    roster = Roster(fleet.node, fleet.scenario, codec, Stopwatch(fleet.node), silence=1000.0)
    roster.listen()
    beacons = fleet.node.create_publisher(UInt8MultiArray, topics.BEACONS, RELIABLE)
    fleet.until(beacons.get_subscription_count, "the roster to listen")
    wrong = [(0, "robot1"), (3, "robot3"), *((guest_id(name), name) for name in ("robot1", "a b"))]
    for robot, name in [*wrong, (1, "robot1"), (guest_id("visitor"), "visitor")]:
        beacons.publish(frame_message(codec.encode(Beacon(robot, name, 0, 0.0, 0.0, 0.0))))
    fleet.until(lambda: len(roster.peers) == 2, "the beacons")
    assert [peer.name for peer in roster.peers.values()] == ["robot1", "visitor"]
    assert roster.dropped == {"roster": 4}
    assert roster.drop_silent(5000.0) == [1, guest_id("visitor")]


def test_a_route_from_a_keep_out_zone_begins_with_the_way_out(tmp_path):
    zone = {"polygon": [[0, 0], [1.8, 0], [1.8, 4], [0, 4]]}
    places = Places(load_scenario(write_scenario(tmp_path, keep_out=[zone])))
    drive = Drive(1, np.array([places.locate(2.7, 0.9)], np.int32))
    assert np.allclose(places.route(drive, Pose(2.6, 0.9, 0)), [(2.7, 0.9)])
    route = places.route(drive, Pose(0.925, 2.125, 0))
    assert np.allclose(route[[0, -1]], [(2.025, 2.125), (2.7, 0.9)])


def test_vertices_on_one_spot_are_told_apart_on_topics():
    lift = Graph.from_edges(3, [(0, 1), (1, 2)], [9, 30], xy=[(0, 0), (9, 0), (9, 0)])
    places = Places(replace(grid_scenario(1, 3), graph=lift))
    assert [places.vertices_at(places.xy[[v]]).tolist() for v in range(3)] == [[0], [1], [2]]


def test_a_robot_resumes_from_its_latest_file_whatever_graph_that_was_for(
    fleet, tmp_path, monkeypatch
):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))

    def start_and_note(task_id, **overrides):
        """Returns the ids of the tasks that it found saved."""
        scenario = load_scenario("square", **overrides)
        named = {"scenario": "square", "robot": "robot0"}
        parameters = [Parameter(name, value=value) for name, value in named.items()]
        node = Node(f"life_{task_id}", context=fleet.node.context, parameter_overrides=parameters)
        outset = find_outset(node, (scenario, scenario))
        context = SimpleNamespace(node=node, scenario=scenario, watch=Stopwatch(node))
        store, bench = StateStore(context, outset), Bench(scenario)
        bench.start(scenario.robots[0], saved=store.loaded)
        bench.tell(0, TaskHeard(Task(task_id, 0, *scenario.graph.xy[0])))
        store.save(bench.agents[0].snapshot())
        store.close()
        node.destroy_node()
        return [task.id for task in store.loaded.sections["tasks"].open] if store.loaded else []

    assert start_and_note(1) == []
    assert start_and_note(2, cell_size=0.5) == [1]
    assert start_and_note(3) == [1, 2]


@pytest.mark.parametrize("frame", [b"", b"a", bytes(range(255))])
@pytest.mark.parametrize("dimensions", [0, 1])
def test_a_frame_is_found_in_a_serialised_message(frame, dimensions):
    message = frame_message(frame)
    message.layout.dim = [MultiArrayDimension(label="bytes")] * dimensions
    assert frame_in(serialize_message(message)) == frame
