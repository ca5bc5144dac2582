"""A coverage node takes up a new scenario as it runs, keeps it, and joins a fleet with none."""

import json
import time
from dataclasses import replace
from datetime import datetime, timezone
from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from node_rig import node_rig
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from gossip_coverage.robot.date_reader import DateReader
from gossip_coverage.robot.scenario_reader import load_own
from gossip_coverage.ros import topics
from gossip_coverage.ros.context import Context
from gossip_coverage_core.features.timekeeping import DATE_PERIOD
from gossip_coverage_core.scenario import guest_id
from gossip_coverage_core.storage.state_file import stored_edition
from gossip_coverage_core.support.errors import InputError

BATTERY = {"runtime": 9000, "charge_time": 900}
DOCKS = [{"name": "home", "at": [5.1, 5.1, 0.0]}]
A_CORNER = [{"polygon": [[4, 4], [9, 4], [9, 9], [4, 9]]}]
OWN_SITE = {"cell_size": 0.8, "robot_radius": 0.18, "keep_out": A_CORNER}


@pytest.fixture
def rig(tmp_path):
    with node_rig(tmp_path) as rig:
        yield rig


def runs(edition, *robots):
    return lambda: all(robot.scenario.edition == edition and robot.status for robot in robots)


def share_the_floor(*robots):
    def check():
        counts = [robot.status.vertices if robot.status else 0 for robot in robots]
        return all(counts) and sum(counts) == robots[0].scenario.graph.n

    return check


def add_task(rig, robot):
    request = {"task": [0.9, 0.9], "id": 7, "delay": 36000, "robot": robot.name}
    rig.until(lambda: robot.status)
    rig.machines.publish(topics.REQUEST, String(data=json.dumps(request)))
    rig.until(lambda: robot.status.tasks)


def test_a_change_is_on_the_disk_before_anyone_hears_of_it(rig, tmp_path):
    old, file, on_disk = rig.scenario("ada"), tmp_path / "ada.state", []
    [ada] = rig.start(old, "ada", state_file=str(file))
    rig.until(lambda: ada.routes)
    ada.program._state._background.run = lambda *_: None  # A disk that lags behind for ever.
    ada.program._context.on_change(lambda _: on_disk.append(stored_edition(file)))
    edition, count = rig.apply(rig.scenario("ada", speed=0.3), old), len(ada.routes)
    rig.until(runs(edition, ada))
    assert on_disk == [edition]
    rig.until(lambda: len(ada.routes[-1]))
    assert not all(map(len, ada.routes[count:])), "it stops between the two agents"


@pytest.mark.parametrize("file", ["old", "new", "new map"])
def test_a_change_outlasts_a_restart(rig, file):
    keys = {"speed": 0.3, "battery": BATTERY, "docks": DOCKS}
    old, new = rig.scenario("ada", "bo"), rig.scenario("cy", "bo", "ada", **keys)
    [ada] = rig.start(old, "ada")
    add_task(rig, ada)
    rig.until(runs(edition := rig.apply(new, old), ada))
    files = {"old": old, "new": new, "new map": rig.scenario("ada", "bo", cell_size=0.5)}
    for _ in range(2):
        ada.cut_power()
        rig.start(files[file], "ada")
        rig.until(runs(edition, ada))
        assert ada.scenario.graph.fingerprint == files[file].graph.fingerprint
        assert [robot.id for robot in ada.scenario.robots] == [guest_id("cy"), 1, 0]
        assert [task["id"] for task in rig.until(lambda: ada.status.tasks, 3)] == [7]


def test_a_change_that_does_not_fit_a_new_map_is_kept_for_the_old_one(rig):
    old = rig.scenario("ada")
    [ada] = rig.start(old, "ada")
    add_task(rig, ada)
    new = rig.scenario("ada", checkpoints=[{"name": "gauge", "at": [5.7, 5.7], "every": 600}])
    rig.until(runs(edition := rig.apply(new, old), ada))
    for _ in range(2):
        ada.cut_power()
        rig.start(rig.scenario("ada", keep_out=A_CORNER), "ada")
        rig.let_pass(3)
        [problem] = ada.status.problems
        assert "change 1" in problem
        assert "gauge" in problem
        assert (ada.scenario.edition, len(ada.status.tasks)) == (None, 1)
        assert ada.status.saved_change == 1
    ada.cut_power()
    rig.start(old, "ada")
    assert ada.scenario.edition == edition


@pytest.mark.parametrize("fault", ["damaged", "lloyd"])
def test_a_bad_edition_changes_nothing(rig, fault):
    old = rig.scenario("ada")
    [ada] = rig.start(old, "ada")
    rig.until(lambda: ada.routes and len(ada.routes[-1]) > 3)
    agent, count = ada.program._agent, len(ada.routes)
    edition = rig.edition(replace(old, rule="lloyd", network=False), old)
    if fault == "damaged":
        edition = replace(edition, content=edition.content[:-9])
    rig.operator(old).offer(edition, None)
    rig.until(lambda: ada.status and edition.digest in ada.status.refusals)
    assert (ada.program._agent, ada.scenario) == (agent, old)
    assert all(map(len, ada.routes[count:])), "it drives on"


def test_a_battery_that_is_added_is_read_and_charged(rig):
    old = rig.scenario("ada")
    [ada] = rig.start(old, "ada")
    rig.until(runs(rig.apply(rig.scenario("ada", battery=BATTERY, docks=DOCKS), old), ada))
    low = BatteryState(percentage=0.04, power_supply_status=2)
    rig.node(None).create_timer(1.0, lambda: rig.machines.publish("battery_state", low))
    rig.until(lambda: ada.body.pose == pytest.approx(DOCKS[0]["at"], abs=0.02))
    assert ada.status.charge == 0.04


def test_a_robot_that_starts_with_the_new_file_takes_the_id_that_the_fleet_has_for_it(rig):
    old, new = rig.scenario("ada", "bo"), rig.scenario("cy", "ada", "bo")
    ada, bo = rig.start(old, "ada", "bo")
    rig.until(runs(edition := rig.apply(new, old, "bo"), ada, bo))
    [cy] = rig.start(new, "cy")
    rig.until(runs(edition, cy))
    rig.until(lambda: {"ada", "bo"} & cy.status.heard.keys())
    rig.until(share_the_floor(ada, bo, cy))


@pytest.mark.parametrize("site", [{}, OWN_SITE], ids=["same graph", "another graph"])
def test_a_newcomer_waits_for_the_fleet_and_comes_back_without_it(rig, site):
    fleet, bare = rig.scenario("ada", speed=0.3, **site), rig.scenario()
    [cy] = rig.start(bare, "cy")
    rig.let_pass(30)
    assert "waits for the fleet's scenario" in cy.status.problems[0]
    assert (cy.status.vertices, cy.routes) == (0, [])
    [ada] = rig.start(fleet, "ada")
    rig.until(share_the_floor(ada, cy))
    assert cy.scenario.graph.fingerprint == fleet.graph.fingerprint
    assert (cy.scenario.robot_radius, cy.status.problems) == (fleet.robot_radius, ())
    ada.cut_power()
    cy.cut_power()
    rig.start(bare, "cy")
    rig.until(lambda: cy.status and cy.status.vertices, 15)
    assert cy.status.graph == fleet.graph.fingerprint.hex()


def test_a_newcomer_follows_a_file_that_was_edited_while_all_were_off(rig):
    [ada], [cy] = rig.start(rig.scenario("ada"), "ada"), rig.start(bare := rig.scenario(), "cy")
    rig.until(share_the_floor(ada, cy))
    ada.cut_power()
    cy.cut_power()
    rig.start(rig.scenario("ada", speed=0.25), "ada")
    rig.start(bare, "cy")
    rig.until(lambda: cy.scenario.robots[0].speed == 0.25, 15)


def test_a_newcomer_takes_later_changes_and_keeps_them(rig):
    old = rig.scenario("ada", **OWN_SITE)
    [ada], [cy] = rig.start(old, "ada"), rig.start(bare := rig.scenario(), "cy")
    rig.until(share_the_floor(ada, cy))
    node, edition = cy.node, rig.apply(rig.scenario("ada", "cy", **OWN_SITE), old, "ada")
    rig.until(runs(edition, ada, cy))
    assert cy.node is node
    cy.cut_power()
    rig.start(bare, "cy")
    assert cy.scenario.edition == edition


def test_an_added_robot_with_a_usual_name_takes_the_fleets_graph(rig):
    old, new = (rig.scenario(robots=count, r_comm="network", **OWN_SITE) for count in (1, 2))
    [first] = rig.start(old, "robot0")
    rig.until(runs(edition := rig.apply(new, old), first))
    [second] = rig.start(bare := rig.scenario(), "robot1")
    rig.until(runs(edition, second))
    rig.until(share_the_floor(first, second))
    second.cut_power()
    rig.start(bare, "robot1")
    assert second.scenario.graph.fingerprint == old.graph.fingerprint


def test_a_fleet_on_a_bare_map_starts_at_once_and_takes_a_guest(rig):
    bare = rig.scenario()
    fleet = rig.start(bare, *(robot.name for robot in bare.robots))
    rig.until(share_the_floor(*fleet), 5)
    [guest] = rig.start(bare, "cy")
    rig.until(lambda: guest.status and guest.status.vertices, 900)


def test_a_key_goes_with_a_bare_map_and_makes_any_robot_a_newcomer(rig):
    file = rig.scenario("ada")
    own = load_own(str(file.site_keys["map"]), str(file.key_file))
    assert (own.link, own.key_file) == ("mesh", file.key_file)
    [robot] = rig.start(replace(own, link="direct"), "robot0")
    assert "waits" in rig.until(lambda: robot.status).problems[0]
    with pytest.raises(InputError, match="go with a bare map"):
        load_own(str(file.path), str(file.key_file))


def test_the_date_is_told_at_first_now_and_then_and_when_the_clock_is_set(rig, monkeypatch):
    context, told, error = Context(rig.node(rig.scenario("ada", time_zone="UTC"))), [], [1.8e9]
    monkeypatch.setattr(time, "time", lambda: rig.machines.now + error[0])
    reader = DateReader(context, told.append)
    reader.update()
    context.watch.every(0.1, reader.update)
    rig.wait(DATE_PERIOD + 5)
    error[0] += 3600
    rig.wait(0.25)
    assert [each.date - told[0].date for each in told] == [0, DATE_PERIOD, DATE_PERIOD + 3605.25]


def test_a_change_that_brings_hours_brings_the_date_too(rig, monkeypatch):
    evening = datetime(2027, 1, 4, 21, 50, tzinfo=timezone.utc).timestamp() - rig.machines.now
    monkeypatch.setattr(time, "time", lambda: evening + rig.machines.now)
    ward = {"name": "ward", "closed": ["22:00-06:00"], **A_CORNER[0]}
    old, new = rig.scenario("ada"), rig.scenario("ada", time_zone="UTC", zones=[ward])
    [ada] = rig.start(old, "ada")
    rig.until(runs(rig.apply(new, old), ada))
    rig.let_pass(60)
    assert not ada.status.closed_off
    rig.until(lambda: ada.status.closed_off, 600)


def test_on_simulated_time_nodes_agree_on_the_date_whenever_they_start(rig):
    scenario = rig.scenario("ada", time_zone="Europe/Berlin", starts_at="2027-01-04T18:00")

    def started():
        node = rig.node(scenario)
        node.get_parameter = lambda _: SimpleNamespace(value=True)
        return Context(node)

    rig.machines.now, first = 0.0, started()
    assert first.date() is None
    rig.machines.now = 3600.0
    assert first.date() == started().date() == scenario.starts_at + 3600
