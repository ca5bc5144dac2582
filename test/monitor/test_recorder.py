"""What the monitor and the console both make of the fleet's news."""

import json
import zlib
from collections import Counter
from types import SimpleNamespace
from unittest import mock

import pytest

from gossip_coverage.mesh import Identity, Message, MessageKind, Role
from gossip_coverage.mesh.reports import read_report
from gossip_coverage.record.daily_logs import DailyLogs
from gossip_coverage.record.recorder import Recorder
from gossip_coverage.ros.heard_robots import HeardRobots
from gossip_coverage.ros.places import Places
from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import read_run_log

SCENARIO = load_scenario("square", robots=2)


def test_requests_and_their_answers_are_logged_once(tmp_path):
    host = SimpleNamespace(
        scenario=SCENARIO,
        places=Places(SCENARIO),
        real_second=1.0,
        watch=SimpleNamespace(now=lambda: 1.0),
        roster=HeardRobots(SCENARIO, Codec(SCENARIO.graph), 10.0, Counter()),
        date=lambda: 1.8e9,
    )
    logs = DailyLogs(tmp_path / "run.jsonl", host.date, only_one=False, dates_first=True)
    recorder = Recorder(host, logs, lambda _: None)
    tasks = [{"task": [0.9, 0.9], "id": id} for id in (1, 1, 2, 3)]
    for request in (*tasks, {"task": "no place"}, {"cancel": 2}, {"cancel": 3, "robot": "absent"}):
        recorder.request(json.dumps(request))
    refusal = json.dumps({"id": "1", "stamp": "", "reason": "too\nmany"})
    recorder.event("robot0", "notice", {"notice": "refusal", "json": refusal})
    with pytest.raises(KeyError):
        recorder.event("stranger", "pause", {})
    recorder.record.break_off(2.0)
    (path,) = tmp_path.glob("run-2027-01-1?.jsonl")
    assert [(task.task, task.status, task.reason) for task in read_run_log(path).tasks] == [
        *((id, "requested", "") for id in "123"),
        ("2", "cancelled", ""),
        ("1", "refused", "too\\nmany"),
    ]


def territories_in(vertices, graph=SCENARIO.graph.fingerprint):
    data, taker = zlib.compress(json.dumps(["territory", vertices]).encode()), mock.Mock()
    message = Message(None, Identity(Role.ROBOT, graph, "robot0"), MessageKind.REPORT, data)
    read_report(message, SCENARIO.graph, taker)
    return [call.args[0].tolist() for call in taker.territory.call_args_list]


def test_a_territory_from_the_mesh_counts_only_on_this_graph():
    assert territories_in([3, 1, 3]) == [[1, 3]]
    assert territories_in([1], graph=bytes(8)) == []
    for vertex in (-1, SCENARIO.graph.n):
        with pytest.raises(ValueError, match="no such vertex"):
            territories_in([0, vertex])
