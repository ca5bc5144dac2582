"""No request is dropped in silence, and none ends a node. One fleet serves all the tests."""

import json
import random
import signal
from collections import defaultdict

import pytest
from ros_fleet import ros_fleet

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.utilities import get_rmw_implementation_identifier
from std_msgs.msg import String

from gossip_coverage.cli import main
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import EVERY_ONE, PLAIN_CDR, pose_message, values_of
from gossip_coverage_core.site.pose import Pose

ROBOTS = ("robot0", "robot1", "robot2")
BURST = 3000


class Client:
    """A program that sends requests, and keeps the answers."""

    def __init__(self, fleet):
        self.fleet = fleet
        self.reports, self.refusals = defaultdict(list), []
        subscribe = fleet.node.create_subscription
        subscribe(DiagnosticArray, topics.TASK_REPORTS, self._on_report, EVERY_ONE)
        subscribe(DiagnosticArray, topics.EVENTS, self._on_event, EVERY_ONE)
        self.requests = self.publisher(String, topics.REQUEST, BURST)

    def publisher(self, kind, topic, depth):
        made = self.fleet.node.create_publisher(kind, topic, depth)
        self.fleet.until(lambda: made.get_subscription_count() > len(ROBOTS), "all to listen")
        self.fleet.let_pass(40)
        return made

    def send(self, **request):
        self.requests.publish(String(data=json.dumps(request)))

    def refusal(self, **values):
        def found():
            return [each for each in self.refusals if values.items() <= each.items()]

        return self.fleet.until(found, f"a refusal of {values}")[0]["reason"]

    def _on_report(self, message):
        values = values_of(status := message.status[0])
        self.reports[int(values["id"])].append((status.message, values["reason"]))

    def _on_event(self, message):
        if (values := values_of(message.status[0])).get("notice") == "refusal":
            self.refusals.append(json.loads(values["json"]))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    with ros_fleet(folder, link="direct", r_comm="network", timeout=1e6) as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)
        yield Client(fleet)


def status_of(fleet, capsys):
    code = main(["status", str(fleet.scenario.path), "--json", "--wait", "30"])
    return code, json.loads(capsys.readouterr().out)


def test_a_request_for_a_robot_that_does_not_exist_is_refused(client):
    reason = "the fleet has no robot called nobody"
    client.send(task=[0.9, 0.9], id=1, robot="nobody")
    client.send(command="pause", stamp=2, robot="nobody")
    assert client.refusal(id="1") == client.refusal(stamp="2") == reason
    assert client.fleet.until(lambda: client.reports[1], "a report") == [("refused", reason)]


def test_a_task_that_one_robot_alone_is_told_is_answered_by_that_one(client):
    place = client.fleet.scenario.graph.xy[client.fleet.territory("robot1")[0]].tolist()
    client.send(task=place, id=3, robot="robot2")
    client.send(task=[-50, 0], id=4, robot="robot2")
    client.fleet.until(lambda: ("done", "") in client.reports[3], "the task to be done")
    assert {status for status, _ in client.reports[3]} == {"waiting", "accepted", "done"}
    assert client.fleet.until(lambda: client.reports[4], "a report") == [("refused", "off the map")]
    client.send(task=place, id=3)
    assert "has been used" in client.refusal(id="3")


def test_a_cancellation_of_no_task_is_refused(client, capsys):
    assert main(["task", "cancel", str(client.fleet.scenario.path), "5", "--wait", "30"]) == 1
    assert "knows of no open task 5" in capsys.readouterr().out


def test_odd_text_is_refused_and_reaches_no_log_as_it_is(client):
    for stamp, zone in enumerate(["\ud800", "\x1b[2J", "a\x00b", "\u202e"], start=10):
        client.send(close=zone, stamp=stamp)
        assert client.refusal(stamp=str(stamp)).isprintable()
    logs = "".join(path.read_text() for path in (client.fleet.folder / "nodes").glob("*.log"))
    assert "a request was refused" in logs
    assert not any(each in logs for each in ("\x1b[2J", "\x00", "\u202e"))


def test_each_task_of_a_burst_is_answered(client):
    fleet, rng, ids = client.fleet, random.Random(0), range(1000, 1000 + BURST)
    places = [*fleet.scenario.graph.xy.tolist(), [-50, 0]]
    for task_id in ids:
        client.send(task=rng.choice(places), id=task_id)
    fleet.until(lambda: client.reports[ids[-1]], "the last answer")
    fleet.until(lambda: all(client.reports[task_id] for task_id in ids), "every answer")
    assert all(reason for i in ids for status, reason in client.reports[i] if status == "refused")
    assert not any("dropped_request" in fleet.diagnostics(f"coverage_node: {r}") for r in ROBOTS)


def test_bytes_that_are_no_message_are_dropped_and_counted(client, capsys):
    fleet, nodes = client.fleet, [*(f"coverage_node: {r}" for r in ROBOTS), "coverage_monitor"]
    client.requests.publish(PLAIN_CDR + b"\x00\x00\xff\xff\x00\x00half")
    for node in nodes:
        fleet.until(lambda node=node: fleet.diagnostics(node).get("dropped_fault") == "1", node)
    client.send(task=[-50, 0], id=6)
    fleet.until(lambda: client.reports[6], "the next request to be answered")
    code, shown = status_of(fleet, capsys)
    [problem] = [each for each in shown["problems"] if "after a fault" in each["cause"]]
    assert (code, problem["robots"]) == (1, [*ROBOTS, "the monitor"])


def test_requests_that_the_sender_overwrote_are_counted_and_shown(client, capsys):
    if "cyclone" in get_rmw_implementation_identifier():
        pytest.skip("Cyclone DDS does not tell a reader of them")
    fleet = client.fleet
    shallow = client.publisher(PoseStamped, topics.TASK, depth=1)
    stopped = fleet.supervisor.processes["robot1.coverage_node"]
    stopped.send_signal(signal.SIGSTOP)
    try:
        for stamp in range(1, BURST):
            message = pose_message(Pose(-50.0, 0.0, 0.0), stamp)
            message.header.frame_id = "more than any buffer holds " * 100
            shallow.publish(message)
    finally:
        stopped.send_signal(signal.SIGCONT)
    fleet.until(lambda: "dropped_request" in fleet.diagnostics("coverage_node: robot1"), "a count")
    code, shown = status_of(fleet, capsys)
    assert code == 1
    assert 0 < shown["robots"][1]["dropped"]["request"] < BURST
    assert any("requests were lost" in text for text in shown["robots"][1]["problems"])
