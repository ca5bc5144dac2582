"""The whole monitor beside whole robots, through a change of scenario, a new map and midnight."""

import json
import time
from functools import partial

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from nav_msgs.msg import GridCells
from node_rig import node_rig
from radio_rig import NEW_MAP
from run_logs import BERLIN
from stand_in_nodes import StandInNode
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from gossip_coverage.monitor.coverage_monitor import CoverageMonitor
from gossip_coverage.report.changes import change_stories
from gossip_coverage.report.run_result import run_result
from gossip_coverage.ros import topics
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.storage.runlog import read_run_log

GAUGE = {"name": "gauge", "at": [0.9, 0.9], "every": 600}


@pytest.fixture
def rig(tmp_path, monkeypatch):
    with node_rig(tmp_path) as rig:
        offset = read_date("2027-01-04T23:59", BERLIN, 0.0) - rig.machines.now
        monkeypatch.setattr(time, "time", lambda: rig.machines.now + offset)
        monkeypatch.setenv("TZ", "UTC")
        latch_territories(rig.machines, monkeypatch)
        yield rig


def latch_territories(machines, monkeypatch):
    """As ROS does for a monitor that comes late."""
    last, publish, subscribe = {}, machines.publish, StandInNode.create_subscription

    def keep(topic, message):
        last[topic] = message
        publish(topic, message)

    def replay(node, kind, topic, callback, qos):
        subscribe(node, kind, topic, callback, qos)
        if kind is GridCells and topic in last:
            machines.calls.append(partial(callback, last[topic]))

    monkeypatch.setattr(machines, "publish", keep)
    monkeypatch.setattr(StandInNode, "create_subscription", replay)


class Watch:
    """A monitor, and the texts that it last gave RViz."""

    def __init__(self, rig, scenario):
        self.log, self.texts = rig.folder.parent / "run.jsonl", {}
        self.monitor = CoverageMonitor(rig.node(scenario, run_log=str(self.log)))
        for topic in (topics.MARKERS, topics.TERRITORIES):
            rig.node(None).create_subscription(MarkerArray, topic, self._on_markers, 1)

    def _on_markers(self, message):
        for layer in {marker.ns for marker in message.markers}:
            self.texts[layer] = {marker.text for marker in message.markers if marker.ns == layer}

    def stop(self):
        self.monitor.close()
        return read_run_log(self.log)


def at_work(rig, *names):
    def check():
        statuses = [rig.statuses.get(name) for name in names]
        counts = [status.vertices if status else 0 for status in statuses]
        return all(counts) and sum(counts) == rig.robots[names[0]].scenario.graph.n

    return check


@pytest.mark.parametrize(
    ("link", "started"),
    [("mesh", "before"), ("direct", "later with the old file"), ("direct", "later with the new")],
)
def test_it_follows_a_change(rig, link, started):
    rig.link = link
    old, new = rig.scenario("ada", "bo"), rig.scenario("cy", "ada", checkpoints=[GAUGE])
    watch = Watch(rig, old) if started == "before" else None
    _, bo = rig.start(old, "ada", "bo")
    operator = rig.operator(old)
    rig.let_pass(3)
    operator.offer(rig.edition(new, old), None)
    rig.start(new, "cy")
    rig.until(at_work(rig, "ada", "cy"))
    watch = watch or Watch(rig, old if "old" in started else new)
    rig.let_pass(3)
    bo.cut_power()
    rig.let_pass(15)
    assert (watch.texts["names"], watch.texts["checkpoint names"]) == ({"ada", "cy"}, {"gauge"})
    log = watch.stop()
    result = run_result(old, log)
    assert {result["robots"][robot] for robot in result["owner"]} == {"ada", "cy"}
    assert result["shortfalls"] == []
    assert not any("out of action" in remark for remark in result["remarks"])
    (story,) = change_stories(log)
    assert (story.by, "the robot bo is removed" in story.changes) == (
        "a test",
        started != "later with the new",
    )
    assert {log.names[robot] for robot in story.taken_up} >= {"ada", "cy"}


def test_robots_of_another_map_are_shown_and_not_called_dead(rig):
    old = rig.scenario("ada", "bo")
    watch, (_, bo) = Watch(rig, old), rig.start(old, "ada", "bo")
    rig.let_pass(3)
    bo.cut_power()
    rig.start(rig.scenario("ada", "bo", **NEW_MAP), "bo")
    rig.let_pass(25)
    assert watch.texts["names"] == {"ada", "bo"}
    log = watch.stop()
    assert (log.faults, log.poses[1].rows[-1, 0]) == ([], pytest.approx(log.duration, abs=1.5))
    (problems,) = (notice.values["problems"] for notice in log.notices if notice.kind == "problems")
    assert not any("no answer" in problem for problem in problems)


def test_a_night_with_a_closed_zone_and_a_task_that_recurs(rig):
    ward = {"name": "ward", "polygon": [[5, 5], [9, 5], [9, 9], [5, 9]], "closed": ["22:00-06:00"]}
    bins = {"name": "bins", "at": [0.9, 0.9], "times": ["00:00"]}
    bed = {"name": "bed", "at": [6.9, 6.9], "every": 20}
    keys = {"zones": [ward], "checkpoints": [bed], "tasks": {"recurring": [bins]}}
    scenario = rig.scenario("ada", time_zone=BERLIN, **keys)
    watch, _ = Watch(rig, scenario), rig.start(scenario, "ada")
    rig.let_pass(5)
    request = {"task": [0.9, 0.9], "id": 7, "start": "08:00"}
    rig.machines.publish(topics.REQUEST, String(data=json.dumps(request)))
    rig.let_pass(100)
    assert watch.texts["closed by"].pop().startswith("ward closed")
    monday, tuesday = watch.stop(), read_run_log(watch.log.with_name("run-2027-01-05.jsonl"))
    for log in (monday, tuesday):
        result = run_result(scenario, log)
        assert (result["shortfalls"], result["tasks"]["open"]) == ([], 1)
        assert log.checkpoints[0].excused_time == log.duration
        assert [closure.zone for closure in log.closed[-1].closures] == ["ward"]
    done = [tuesday.task_origins[each.task].name for each in tuesday.tasks if each.status == "done"]
    assert done == ["bins"]
