"""What the console tells robots, and when it stops telling them."""

import json
from contextlib import closing

import pytest
from scripted_fleet import WARD
from scripted_link import NOON, ScriptedLink

from gossip_coverage.ros.requests import read_request
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.site.areas import area_of

HOUR = 3600.0
POLYGON = tuple((float(x), float(y)) for x, y in WARD["polygon"])


@pytest.fixture
def link(tmp_path, monkeypatch):
    with closing(ScriptedLink(tmp_path, monkeypatch)) as link:
        link.show("ada")
        link.show("bo")
        yield link


def obey(link, name, request):
    """As a robot does. What it was told before seems long ago."""
    status, command = link.statuses[name], request["command"]
    answers = {**status.commands, str(request["stamp"]): (True, "done")}
    told = {**dict.fromkeys(status.told, 1e6), command: 0.0}
    told |= {} if "robot" in request else {f"{command} all": 0.0}
    activity = {"pause": "paused", "resume": "patrol"}.get(command, status.activity)
    link.show(name, commands=answers, told=told, activity=activity)


def stop_all(link, *obeying):
    action = link.post("/commands", command="pause")
    [request] = link.sent
    for name in obeying:
        obey(link, name, request)
    link.wait()
    return action, request


def told(requests):
    return {(each["command"], each.get("robot")) for each in requests}


def as_a_robot_reads(link, request):
    return read_request(json.dumps(request), link.scenario, link.places, link.date).event


def test_a_command_is_repeated_until_each_robot_has_answered(link):
    action = link.post("/commands", command="charge")
    [request] = link.sent
    obey(link, "ada", request)
    link.wait(0.1)
    assert told(link.wait()) == {("charge", "bo")}
    shown = link.get(f"/actions/{action}")
    assert (shown["status"], shown["confirmed"], shown["pending"]) == ("partial", ["ada"], ["bo"])
    link.show("bo", commands={str(request["stamp"]): (False, "it has no battery")})
    assert link.wait() == []
    assert link.get(f"/actions/{action}")["refused"] == {"bo": "it has no battery"}
    assert [each["status"] for each in link.events("action")] == ["pending", "partial", "partial"]
    [line] = link.services.events.log(10**6, 10)
    assert (line.by, line.text) == ("Ann", "sent all robots to charge")


def test_a_stop_reaches_robots_that_come_back_restart_or_join(link):
    link.silence("bo")
    stop_all(link, "ada")
    link.restart()
    assert link.wait(24 * HOUR) == []
    assert (link.book.stop.confirmed, link.book.stop.pending) == (["ada"], ["bo"])
    link.show("bo")
    assert told(link.wait()) == {("pause", "bo")}
    link.silence("ada", "bo")
    link.show("ada", life="second")
    link.show("guest")
    assert told(link.wait()) == {("pause", "ada"), ("pause", "guest")}


@pytest.mark.parametrize("is_for_all", [False, True])
def test_a_resume_from_elsewhere_ends_a_stop_for_those_it_was_meant_for(link, is_for_all):
    link.silence("bo")
    _, pause = stop_all(link, "ada")
    resume = {"command": "resume", "stamp": pause["stamp"] + 1}
    obey(link, "ada", resume if is_for_all else {**resume, "robot": "ada"})
    assert link.wait() == []
    link.silence("ada")
    link.show("ada", life="second")
    link.show("bo")
    assert told(link.wait()) == (set() if is_for_all else {("pause", "bo")})
    assert (link.book.stop is None) == is_for_all


def test_a_robot_that_restarted_and_was_resumed_while_the_console_was_down_drives_on(link):
    stop_all(link, "ada", "bo")
    link.date += 600
    link.silence("ada", "bo")
    link.show("ada", life="second", told={"resume": 100.0})
    link.show("bo", life="second", told={"charge": 100.0})
    link.restart()
    assert told(link.wait()) == {("pause", "bo")}


def test_an_earlier_resume_that_comes_last_does_not_undo_a_stop(link):
    link.post("/commands", command="resume")
    resume = link.sent.pop()
    action, pause = stop_all(link, "ada", "bo")
    link.wait(600)
    obey(link, "bo", resume)
    again = link.wait()[0]
    assert (again["command"], again["robot"]) == ("pause", "bo")
    assert again["stamp"] > pause["stamp"]
    obey(link, "bo", again)
    assert link.wait() == []
    assert link.get(f"/actions/{action}")["status"] == "confirmed"


def test_a_resume_is_not_repeated_over_a_later_pause(link):
    first = link.post("/commands", command="resume", id="R-1")
    resume = link.sent.pop()
    link.post("/commands", command="pause", robot="ada")
    obey(link, "ada", link.sent.pop())
    obey(link, "bo", {"command": "pause", "stamp": resume["stamp"] + 10**6, "robot": "bo"})
    assert link.post("/commands", command="resume", id="R-1") == first
    assert link.wait(2.5) == []
    assert link.get("/actions/R-1")["status"] == "superseded"
    assert link.ask("POST", "/commands", {"command": "pause", "id": "R-1"}).status_code == 409


def test_resuming_one_robot_leaves_the_others_stopped(link):
    stop_all(link, "ada", "bo")
    link.post("/commands", command="pause", robot="bo")
    link.post("/commands", command="resume", robot="ada")
    assert link.book.stop.confirmed == ["bo"]
    link.post("/commands", command="resume")
    assert link.book.stop is None


@pytest.mark.parametrize(
    ("path", "body"), [("/commands", {"command": "resume"}), ("/openings", {"zone": "ward"})]
)
def test_what_sets_robots_moving_expires_unheard(link, path, body):
    link.silence("ada", "bo")
    action = link.post(path, **body)
    link.wait(200)
    link.restart()
    link.date += 101
    link.show("ada")
    assert link.wait() == []
    shown = link.get(f"/actions/{action}")
    assert (shown["status"], [*shown["dropped"]]) == ("expired", ["ada", "bo"])


def test_a_closure_counts_from_when_it_was_given(link):
    link.silence("ada", "bo")
    action = link.post("/closures", zone="ward", duration=HOUR)
    assert [each["status"] for each in link.get("/closures")] == ["pending"]
    link.wait(HOUR / 2)
    link.restart()
    link.show("ada")
    order = as_a_robot_reads(link, link.wait(1)[0])
    assert (order.polygon, order.by) == (POLYGON, "Ann")
    assert order.until == pytest.approx(HOUR / 2, abs=1)
    link.show("ada", orders=[order])
    assert link.wait(1) == []
    [closure] = link.get("/closures")
    assert (closure["status"], closure["start"], closure["end"]) == ("closed", NOON, NOON + HOUR)
    link.date += HOUR
    link.show("bo")
    assert link.wait() == []
    assert "ended" in link.get(f"/actions/{action}")["dropped"]["bo"]


def test_a_later_closure_keeps_its_end_if_it_is_heard_after_its_start(link):
    link.post("/closures", zone="ward", start="22:00", until="06:00")
    order = as_a_robot_reads(link, link.sent.pop())
    assert (order.date, order.duration) == (NOON + 10 * HOUR, 8 * HOUR)
    link.date += 12 * HOUR
    order = as_a_robot_reads(link, link.wait(1)[0])
    assert order.date + order.duration == pytest.approx(NOON + 18 * HOUR, abs=0.01)


def test_a_closure_is_not_told_once_it_has_been_opened(link):
    link.silence("bo")
    here = link.post("/closures", polygon=[[3, 0], [4, 0], [4, 1]])
    link.post("/openings", polygon=[[2, -1], [5, -1], [5, 2], [2, 2]])
    elsewhere = link.post("/closures", zone="ward")
    link.show("ada", orders=[ClosureOrder(POLYGON, False, link.sent[-1]["stamp"] + 1)])
    link.sent.clear()
    assert not any("close" in request for request in link.wait())
    assert {link.get(f"/actions/{each}")["status"] for each in (here, elsewhere)} == {"superseded"}


def test_a_refusal_of_a_closure_is_shown_with_its_reason(link):
    link.silence("ada")
    action = link.post("/closures", zone="ward")
    link.show("bo", refusals={str(link.sent[0]["stamp"]): "too many"})
    link.wait()
    shown = link.get(f"/actions/{action}")
    assert (shown["status"], shown["refused"]["bo"]) == ("refused", "too many")
    assert link.get("/closures") == []


def test_a_door_that_robots_closed_edge_by_edge_is_one_closure_that_can_be_opened(link):
    graph = link.scenario.graph
    found = [{"by": "bo", "since": -t, "edges": [graph.edges[t].tolist()]} for t in (0, 1)]
    link.record.closures = {"closures": found}
    link.wait()
    [closure] = link.get("/closures")
    assert (closure["source"], closure["by"]) == ("robot", "bo")
    link.post("/openings", polygon=closure["polygon"])
    opened = area_of(graph, as_a_robot_reads(link, link.sent[0]).polygon).edges
    assert {0, 1} <= {*opened.tolist()}


def test_a_stop_goes_out_though_it_cannot_be_stored(link):
    with link.services.database.transaction() as sql:
        sql.execute("PRAGMA query_only = ON")
    answer = link.ask("POST", "/commands", {"command": "pause"})
    assert (answer.status_code, told(link.sent)) == (503, {("pause", None)})
    sql.execute("PRAGMA query_only = OFF")
    link.wait()
    assert [each.text for each in link.services.events.log(10**6, 10)] == ["paused all robots"]


def test_old_actions_are_forgotten_but_a_stop_that_holds_is_not(link):
    link.post("/commands", command="join")
    link.sent.clear()
    action, _ = stop_all(link, "ada", "bo")
    link.wait(HOUR)
    assert len(link.get(f"/actions?before={action}")) == 1
    link.date += 31 * 24 * HOUR
    for prune in link.services.upkeep:
        prune()
    assert [each["id"] for each in link.get("/actions")] == [action]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/commands", {"command": "leave"}, "name a robot"),
        ("/commands", {"command": "pause", "robot": "adda"}, "did you mean ada"),
        ("/closures", {}, "either a zone or a polygon"),
        ("/closures", {"zone": "wart"}, "did you mean ward"),
        ("/closures", {"polygon": [[50, 50], [51, 50], [51, 51]]}, "misses the floor"),
        ("/closures", {"polygon": [[-9, -9], [99, -9], [-9, 99]]}, "the whole floor"),
        ("/closures", {"zone": "ward", "until": "soon"}, "until is not a time"),
        ("/closures", {"zone": "ward", "start": NOON - HOUR}, "which is before"),
        ("/closures", {"zone": "ward", "until": "2190-01-01T10:00"}, "ten years"),
        ("/closures", {"zone": "ward", "until": "13:00", "duration": 60}, "not both"),
    ],
)
def test_a_bad_action_is_refused_and_not_sent(link, path, body, cause):
    answer = link.ask("POST", path, body)
    assert (answer.status_code, link.sent, link.get("/actions")) == (422, [], [])
    assert cause in answer.json()["detail"]


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ({"start": "22:00", "until": "06:00"}, "from 22:00 until Tue 06:00"),
        ({"until": "2027-01-11T13:00"}, "until Mon 2027-01-11 13:00"),
    ],
)
def test_an_orders_text_has_no_more_of_a_date_than_it_needs(link, times, words):
    action = link.post("/closures", zone="ward", **times)
    assert link.get(f"/actions/{action}")["text"] == f"closed ward {words}"
