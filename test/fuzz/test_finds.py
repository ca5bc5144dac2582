"""What fuzzing has found, each written out so that it outlasts a change of format."""

import json
import sys
from dataclasses import replace

import pytest
import targets
from targets import fleet, site

from gossip_coverage_core.features.charging import ChargeNow, ChargingFeature
from gossip_coverage_core.features.rebalancing.sections import Posts
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.state_file import decode_state, encode_state


def attempt(name, data):
    return targets.attempt(targets.load(name), data)


@pytest.mark.parametrize("form", ['{"close": [[@, 1], [1, 1], [2, 0]]}', '{"cancel": 1, "by": @}'])
def test_a_request_that_is_nested_as_deeply_as_json_allows_is_refused(form):
    for depth in range(sys.getrecursionlimit() - 200, sys.getrecursionlimit()):
        assert not attempt("requests", form.replace("@", "[" * depth + "]" * depth).encode())


def test_a_robot_may_stay_on_its_dock_for_longer_than_a_charge_lasts():
    running = fleet.RunningFleet(1)
    running.tell(0, ChargeNow())
    for seconds in [1.0] * 40 + [running.scenario.robots[0].battery.runtime] * 4:
        running.step(seconds)
    assert running.agents[0].status.of(ChargingFeature).state == "charging"


def test_a_state_for_an_edited_map_with_a_post_off_its_graph_is_damaged():
    scenario, saved = site.scenario(0), fleet.snapshots_at_work(0)[0]
    posts = saved.sections[Posts.name]
    astray = posts.corrections[0]._replace(vertex=scenario.graph.n)
    sections = {**saved.sections, Posts.name: posts._replace(corrections=(astray,))}
    state = encode_state(replace(saved, fingerprint=bytes(8), sections=sections), scenario.graph)
    with pytest.raises(ValueError, match="is damaged"):
        decode_state(state, scenario, scenario.robots[0])


def test_a_wait_of_next_to_nothing_does_not_stop_simulated_time():
    keys = {"map": "floor.yaml", "robots": 15, "motion": "uniform", "duration": 5, "tau": 1e-300}
    assert attempt("scenarios", json.dumps(keys).encode())
    scenario = load_scenario(site.folder() / "floor.yaml", tau=1e-300)
    assert scenario.warnings == ("tau is taken as 0.001 s, which is the least",)


def test_robots_divide_floor_by_a_timed_priority_that_came_with_an_edition():
    content = json.loads(targets.load("editions").seeds()[0])
    content["keys"]["robots"][0]["speed"] = 0.001
    text = json.dumps(content)
    for variant in range(len(site.VARIANTS)):  # The target picks one by the length.
        assert attempt("editions", (text + " " * variant).encode())


@pytest.mark.parametrize(
    "change",
    [
        {"problems": ["\ud800"]},
        {"robot": "\ud800"},
        {"orders": [{"stamp": 5}]},
    ],
    ids=ascii,
)
def test_an_odd_status_leaves_the_monitor_running(change):
    pytest.importorskip("rclpy")
    (status,) = targets.load("statuses").seeds()
    assert attempt("statuses", json.dumps({**json.loads(status), **change}).encode())


def report(*words):
    mesh = targets.load("mesh")
    return mesh.message(mesh.ROBOT, mesh.MessageKind.REPORT, json.dumps(words).encode())


@pytest.mark.parametrize(
    "words",
    [
        ("territory", [10**18]),
        ("event", "notice", {"notice": "refusal", "json": "-1"}),
        ("event", "notice", {"notice": "refusal", "json": '{"id": 1e999}'}),
    ],
    ids=ascii,
)
def test_a_report_that_makes_no_sense_is_dropped(words):
    pytest.importorskip("rclpy")
    assert not attempt("mesh", report(*words))


def test_the_monitor_can_draw_any_reason_for_a_refusal():
    pytest.importorskip("rclpy")
    task = {"id": 7, "vertex": 3, "x": 0.9, "y": 0.9, "reason": ""}
    refusal = {"notice": "refusal", "json": json.dumps({"id": "7", "reason": "\ud800"})}
    messages = report("task", "requested", task), report("event", "notice", refusal)
    assert attempt("mesh", targets.load("mesh").NEXT.join(messages))
