"""Closures, shifts, networks and checkpoints on real nodes, worked through the real commands."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from processes import running
from ros_fleet import ros_fleet

from gossip_coverage_core.site.areas import area_of

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PointStamped, PoseStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import LATCHED, LATCHED_QUEUE, RELIABLE, pose_of, values_of

ROBOTS = ("robot0", "robot1", "robot2")
NETWORK = {"r_comm": "network", "link": "direct"}
CORNER = [[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0]]


def command(fleet, *words, then=()):
    """The exit status, and the JSON or else the error."""
    line = [sys.executable, "-m", "gossip_coverage.cli", *words, str(fleet.scenario.path), *then]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with running([*line, "--json", "--wait", "20"], **pipes) as process:
        fleet.until(lambda: process.poll() is not None, words[0])
        out, error = process.communicate()
    return process.returncode, json.loads(out) if out else error


def owned(fleet, robots=ROBOTS):
    return sorted(np.concatenate([fleet.territory(robot) for robot in robots]).tolist())


def until_closed(fleet, polygon):
    graph = fleet.scenario.graph
    closed = area_of(graph, tuple(map(tuple, polygon))).vertices.tolist() if polygon else []
    rest = sorted({*range(graph.n)} - {*closed})

    def divided():
        status = fleet.watcher.status
        seen = status.get("converged"), status.get("closed"), status.get("unclaimed")
        return owned(fleet) == rest and seen == ("True", str(len(closed)), "0")

    fleet.until(divided, f"the fleet to divide all but {len(closed)} vertices")


def notices(events, kind):
    found = ((each.status[0].hardware_id, values_of(each.status[0])) for each in events)
    return [
        {**json.loads(values["json"]), "robot": robot}
        for robot, values in found
        if values.get("notice") == kind
    ]


def test_an_operator_closes_and_opens_an_area_and_a_restart_keeps_it(tmp_path):
    with ros_fleet(tmp_path, **NETWORK, zones=[{"name": "spill", "polygon": CORNER}]) as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)
        options = "--zone", "spill", "--robot", "robot2", "--by", "Zoë"
        code, answer = command(fleet, "close", then=options)
        assert (code, answer["confirmed"]) == (0, list(ROBOTS))
        until_closed(fleet, CORNER)
        fleet.until(
            lambda: "by Zoë" in fleet.diagnostics("coverage_node: robot0").get("closures", ""),
            "the closure in /diagnostics",
        )

        for robot in ROBOTS:
            fleet.signal(f"{robot}.coverage_node", signal.SIGINT)
        fleet.until(lambda: fleet.watcher.status["closed"] == "0", "the monitor to lose the fleet")
        fleet.start_all()
        until_closed(fleet, CORNER)

        clicks = fleet.node.create_publisher(PointStamped, topics.CLICK, RELIABLE)
        fleet.until(clicks.get_subscription_count, "the monitor's ear")
        beside = [[0.0, 0.0], [1.8, 0.0], [1.8, 1.8], [0.0, 1.8]]
        for x, y in [(1.0, 1.0), (1.0, 1.1), *beside, beside[0]]:
            clicks.publish(PointStamped(point=Point(x=x, y=y)))
        until_closed(fleet, beside)
        assert command(fleet, "open", then=("--polygon", "0,0 9,0 9,9 0,9"))[0] == 0
        until_closed(fleet, None)


def test_built_in_robots_find_a_blockage_and_its_end(tmp_path):
    faults = {"blockages": [{"polygon": CORNER, "at": 0, "duration": 600}]}
    starts = [{"name": name, "start": [5.0 + k, 1.0]} for k, name in enumerate(ROBOTS)]
    closing = {"patience": 10, "recheck": 60, "inspect": 30}
    with ros_fleet(
        tmp_path, robots=starts, r_comm="network", faults=faults, closing=closing
    ) as fleet:
        poses = [fleet.record(PoseStamped, topics.sim_pose(robot), LATCHED) for robot in ROBOTS]
        fleet.start_all()
        until_closed(fleet, CORNER)
        places = np.array([pose_of(each.pose)[:2] for track in poses for each in track])
        assert not (places < 2.9).all(axis=1).any()
        until_closed(fleet, None)
        names = [f"coverage_node: {robot}" for robot in ROBOTS]
        fleet.until(
            lambda: not any(fleet.diagnostics(name)["closures"] for name in names), "the last edge"
        )
        fleet.let_pass(60)
    closures = [each.values["closures"] for each in fleet.log().notices if each.kind == "closures"]
    assert {closure["by"] for known in closures for closure in known} <= {*ROBOTS}
    assert closures[0]
    assert not closures[-1]


def test_tasks_and_checkpoints_call_the_users_service(tmp_path):
    gauge = {"name": "gauge", "at": [2.0, 2.0, 1.0], "every": 150, "action": "/snap"}
    valve = {"name": "valve", "at": [6.3, 0.9], "every": 150, "action": "missing"}
    with ros_fleet(tmp_path, **NETWORK, checkpoints=[gauge, valve]) as fleet:
        poses = [
            fleet.record(PoseStamped, topics.sim_pose(robot), LATCHED_QUEUE) for robot in ROBOTS
        ]
        events, calls = fleet.record(DiagnosticArray, topics.EVENTS), []

        def snap(request, response):
            response.success = True
            calls.append(None)
            return response

        def stood_at(*place):
            tracks = np.array([pose_of(each.pose) for track in poses for each in track])
            return (np.abs(tracks - place) < 0.02).all(axis=1).any()

        fleet.node.create_service(Trigger, "/snap", snap)
        fleet.start_all()

        def outcomes():
            return {(each["name"], each["status"]) for each in notices(events, "checkpoint")}

        fleet.until(lambda: outcomes() >= {("gauge", "done"), ("valve", "failed")}, "both")
        assert calls
        assert stood_at(2.0, 2.0, 1.0)
        failed = [each for each in notices(events, "checkpoint") if each["name"] == "valve"]
        assert f"nothing offers /{failed[0]['robot']}/missing" in failed[0]["reason"]

        later = "1", "5", "--start", "90000", "--priority", "3", "--action", "/snap"
        code, added = command(fleet, "task", "add", then=later)
        assert (code, added["status"]) == (0, "accepted")
        (listed,) = command(fleet, "task", "list")[1]["tasks"]
        assert (listed["id"], listed["priority"], listed["action"]) == (added["id"], 3, "/snap")
        code, answer = command(fleet, "task", "cancel", then=[str(added["id"])])
        assert (code, answer["status"]) == (0, "cancelled")

        requests = fleet.node.create_publisher(String, topics.REQUEST, RELIABLE)
        fleet.until(lambda: requests.get_subscription_count() == 4, "all to listen")
        requests.publish(String(data='{"task": [1, 5], "action": "rm -rf ~"}'))
        requests.publish(String(data='{"task": [1, 5, -2]}'))
        fleet.until(lambda: fleet.watcher.status["tasks_done"] == "1", "the task")
        fleet.until(lambda: stood_at(1.0, 5.0, -2.0), "a robot to have faced its heading")
        assert "the name of a ROS service" in notices(events, "refusal")[0]["reason"]


def test_the_manuals_action_works(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "tasks.md").read_text()
    example = manual.partition("```python")[2].partition("```")[0]
    with ros_fleet(tmp_path) as fleet:
        fleet.supervisor.start_command("camera", [sys.executable, "-c", example])
        assert fleet.call("/robot0/take_photo").success


def test_a_robot_charges_on_request_and_a_dead_one_is_replaced(tmp_path):
    battery, docks = {"runtime": 20000, "charge_time": 2000}, [{"name": "west", "at": [1, 5, 3]}]
    with ros_fleet(tmp_path, **NETWORK, battery=battery, docks=docks) as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)

        def value(robot, key):
            return fleet.diagnostics(f"coverage_node: {robot}").get(key)

        fleet.until(lambda: value("robot1", "charge") not in (None, "unknown"), "a reading")
        fleet.until(lambda: int(value("robot1", "charge").rstrip("%")) < 96, "some drain")
        assert fleet.call("/robot1/coverage/charge").success
        fleet.until(lambda: value("robot1", "activity") == "charging", "robot1 to charge")
        assert value("robot1", "dock") == "west"
        fleet.until(lambda: value("robot1", "mode") == "active", "robot1 to return")
        assert int(value("robot1", "charge").rstrip("%")) >= 96
        fleet.until_optimal(*ROBOTS)

        fleet.signal("robot2.coverage_node", signal.SIGKILL)
        fleet.until_optimal("robot0", "robot1")
        code, answer = command(fleet, "status", then=())
        first, _, dead = answer["robots"]
        assert (code, first["mode"], dead["mode"]) == (1, "active", "silent")
        assert first["vertices"] == fleet.territory("robot0").size
        assert dead["last_heard"] > 10 > first["last_heard"]
