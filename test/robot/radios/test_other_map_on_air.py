"""Radios and the broker, while a fleet takes up a new map robot by robot."""

import json

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from radio_rig import NEW_MAP, STARTS
from std_msgs.msg import String

from gossip_coverage.broker.gossip_broker import GossipBroker
from gossip_coverage.monitor.coverage_monitor import CoverageMonitor
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import pose_message
from gossip_coverage_core.agent.contact import HeardOnOtherMap
from gossip_coverage_core.agent.events import LinkUp, Solve, Solved
from gossip_coverage_core.site.pose import Pose

ALL = "ada", "bo", "cy", "di"


def halfway(rig, **keys):
    """Ada and bo have the old map, as has any broker."""
    old, new = rig.scenario(*ALL, **keys), rig.scenario(*ALL, **keys, **NEW_MAP)
    if rig.link == "broker":
        GossipBroker(rig.node(old))
    return *rig.stations(old, "ada", "bo"), *rig.stations(new, "cy", "di")


def check_that_each_hears_the_others(rig, **keys):
    ada, _, cy, _ = halfway(rig, **keys)
    cy.intent = b"a path of cy's"
    rig.wait(5)
    ada.events.clear()
    rig.wait(5)
    assert ada.peers == {"bo": 1, "cy": 2, "di": 3}
    assert cy.peers == {"ada": 0, "bo": 1, "di": 3}
    heard = ada.context.roster.peers[2]
    assert (list(heard.pose[:2]), heard.intent) == (STARTS["cy"], cy.intent)
    assert {event.peer for event in ada.heard(HeardOnOtherMap)} == {2, 3}
    assert ada.events.count(HeardOnOtherMap(2)) >= 4


def test_each_group_hears_where_the_other_is_and_that_it_is_alive(rig):
    check_that_each_hears_the_others(rig)


@pytest.mark.parametrize("rig", ["broker", "direct"], indirect=True)
def test_that_needs_no_key(rig):
    check_that_each_hears_the_others(rig, key=None)


def test_links_fire_within_each_group_only(rig):
    stations = halfway(rig, r_comm=6, lambda_comm=2)
    rig.wait(15)
    peers = [{link.peer for link in each.heard(LinkUp)} for each in stations]
    assert peers == [{1}, set(), {3}, set()]


def test_a_robot_of_either_map_gets_its_union_divided(rig):
    ada, _, cy, _ = halfway(rig)
    rig.wait(3)
    for station in ada, cy:
        floor = np.arange(station.context.scenario.graph.n, dtype=np.int32)
        station.radio.solve(Solve(7, (floor[:1], floor[1:]), (0.4, 0.4)))
        rig.wait(1)
        [answer] = station.heard(Solved)
        assert np.array_equal(np.sort(np.concatenate(answer.split.regions)), floor)
        assert min(map(len, answer.split.regions)) > 1


def test_a_robot_that_the_new_file_lists_elsewhere_goes_by_its_name(rig):
    [ada] = rig.stations(rig.scenario("ada", "bo"), "ada")
    rig.stations(rig.scenario("bo", "ada", **NEW_MAP), "bo")
    rig.wait(5)
    assert ada.peers == {"bo": 1}


def test_a_monitors_requests_reach_both_maps(rig):
    ada, _, cy, _ = halfway(rig)
    requests, tasks = {ada: [], cy: []}, {ada: [], cy: []}
    for station in ada, cy:
        heard = requests[station]
        station.radio.take_requests(lambda text, _, h=heard: h.append(text), tasks[station].append)
    monitor = CoverageMonitor(rig.node(ada.context.own))
    rig.wait(3)
    rig.machines.publish(topics.REQUEST, String(data=(pause := json.dumps({"command": "pause"}))))
    rig.machines.publish(topics.TASK, pose_message(Pose(6.3, 6.3, 0.0), 5.0))
    rig.wait(2)
    monitor.close()
    assert requests == {ada: [pause], cy: [pause]}
    [old], [new] = tasks.values()
    assert (old.task.id, old.problem, new.problem) == (new.task.id, None, None)
    assert old.task.vertex != new.task.vertex == cy.context.places.locate(6.3, 6.3)


@pytest.mark.parametrize("rig", ["direct"], indirect=True)
@pytest.mark.parametrize(
    ("names", "key"), [(["cy", "di"], None), (["ada", "bo"], None), (["bo"], "another fleet's key")]
)
def test_another_fleet_on_another_map_is_not_taken_for_this_one(rig, names, key):
    """Its `bo` would keep ours alive, and be in the way where it is not."""
    [ada] = rig.stations(rig.scenario("ada", "bo", key=None), "ada")
    rig.stations(rig.scenario(*names, key=key, **NEW_MAP), *names)
    rig.wait(15)
    ada.events.clear()
    rig.wait(30)
    assert (ada.peers, ada.events) == ({}, [])
