"""Editions outside meetings, and radios that follow one, on every link."""

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from radio_rig import NEW_MAP

from gossip_coverage.broker.gossip_broker import GossipBroker
from gossip_coverage.robot.radios import make_radio
from gossip_coverage.ros import topics
from gossip_coverage.ros.context import Context
from gossip_coverage.ros.edition_watch import follow_fleet
from gossip_coverage.ros.editions import EditionCodec, EditionMessage, Purpose, speaker_of
from gossip_coverage.ros.messages import frame_message
from gossip_coverage_core.agent.events import LinkUp, Received, Send
from gossip_coverage_core.agent.protocol.frames import Codec, Kind, MeetingFrame
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.inputs.editions import edition_of, make_edition
from gossip_coverage_core.scenario import MAX_EDITION_BYTES, Edition, guest_id

on_topics = pytest.mark.parametrize("rig", ["broker", "direct"], indirect=True)


def change(running, wanted):
    return make_edition(wanted, running, by="a test", date=1.8e9)


def start_broker(rig, scenario):
    if rig.link == "broker":
        GossipBroker(rig.node(scenario))


def gets_through(rig, sender, recipient):
    frame = MeetingFrame(Kind.PING, sender.robot.id, recipient.robot.id, 0, 0, 0, 0, 1.0, 0, 0, {})
    data = sender.context.codec.encode(frame)
    sender.radio.send(Send(recipient.robot.id, data))
    rig.wait(0.5)
    return Received(data) in recipient.events


def test_an_offer_reaches_all_robots_or_the_one_that_it_names(rig):
    old = rig.scenario("ada", "bo")
    ada, bo = rig.stations(old, "ada", "bo")
    operator, edition = rig.operator(old), change(old, rig.scenario("ada", "bo", speed=0.3))
    rig.wait(2)
    operator.offer(edition, "bo")
    rig.wait(1)
    assert (ada.offers, bo.offers) == ([], [edition])
    operator.offer(edition, None)
    rig.wait(1)
    assert ada.offers == [edition]


def test_the_largest_edition_gets_through(rig):
    old = rig.scenario("ada")
    [ada], operator = rig.stations(old, "ada"), rig.operator(old)
    room = MAX_EDITION_BYTES - len(Edition(1, bytes(8), b"").to_bytes())
    rig.wait(2)
    operator.offer(edition := Edition(1, bytes(8), bytes(room)), None)
    rig.wait(6)
    assert ada.offers == [edition]


def test_those_that_start_late_with_an_old_file_learn_what_each_robot_runs(rig):
    old = rig.scenario("ada", "bo")
    ada, _ = rig.stations(old, "ada", "bo")
    ada.adopt(edition := change(old, rig.scenario("bo", "ada", "cy", speed=0.3)))
    rig.wait(30)
    operator, context = rig.operator(old), Context(rig.node(old))
    follow_fleet(context)
    rig.wait(4)
    assert operator.running == {"ada": edition, "bo": edition_of(old)}
    assert context.scenario.edition == edition
    assert context.roster.names == {0: "ada", 1: "bo", guest_id("cy"): "cy"}


@on_topics
@pytest.mark.parametrize("key", [None, b"a key that is not the fleet's"])
def test_no_edition_is_taken_without_the_key(rig, key):
    old = rig.scenario("ada")
    [ada], operator = rig.stations(old, "ada"), rig.operator(old)
    false, codec = change(old, old), EditionCodec(Codec(old.graph, key), None)
    for purpose in Purpose.OFFER, Purpose.RUNS, Purpose.ANSWER, Purpose.ASK:
        message = EditionMessage(purpose, speaker_of(old, "bo"), "", 1, false.digest, false)
        rig.machines.publish(topics.EDITIONS, frame_message(codec.encode(message)))
    rig.wait(3)
    assert (ada.offers, ada.radio.dropped) == ([], {"key": 3})
    assert operator.running == {"ada": edition_of(old)}


@on_topics
def test_nonsense_is_dropped_and_counted(rig):
    [ada] = rig.stations(rig.scenario("ada"), "ada")
    seal, head = ada.context.codec.seal, b"EO" + bytes(13) + b"\x01\0\0\0 "
    odd_name = b"ER" + bytes(13) + b"\x02\0\0\0\x1b "
    for data in (
        b"",
        *map(seal, (b"EO", head + b"no edition", odd_name, bytes(3 * MAX_EDITION_BYTES))),
    ):
        rig.machines.publish(topics.EDITIONS, frame_message(data))
    rig.wait(1)
    assert (ada.offers, ada.radio.dropped) == ([], {"malformed": 3, "size": 2})


@pytest.mark.parametrize("own", [{}, NEW_MAP])
def test_a_newcomer_is_offered_even_the_first_scenario(rig, own):
    old = rig.scenario("ada", "bo")
    fleet = rig.stations(old, "ada", "bo")
    rig.wait(20)
    newcomers = rig.stations(rig.scenario(**own), "cy", "di")
    rig.wait(5)
    assert [set(each.offers) for each in newcomers] == [{edition_of(old)}] * 2
    assert [each.offers for each in fleet] == [[], []]


def test_a_newcomer_that_waits_is_no_robot_of_another_map(rig):
    [ada] = rig.stations(rig.scenario("ada"), "ada")
    context, offers = Context(rig.node(rig.scenario(**NEW_MAP))), []
    radio = make_radio(context, find_robot(context.own, "cy"), 0.0, offers.append)
    radio.take_editions(offers.append)
    context.watch.every(0.1, lambda: radio.hear(0.0))
    rig.wait(5)
    assert set(offers) == {edition_of(ada.context.own)}
    assert (ada.radio.dropped, ada.events) == ({}, [])


def test_files_that_merely_differ_are_not_merged(rig):
    [ada] = rig.stations(rig.scenario("ada", "bo"), "ada")
    [bo] = rig.stations(rig.scenario("bo", "ada"), "bo")
    rig.wait(15)
    assert ada.offers == bo.offers == []


@pytest.mark.parametrize("keys", [{}, {"r_comm": "network"}])
def test_a_robot_started_from_the_new_file_gets_the_fleets_ids_and_is_then_met(rig, keys):
    old, new = rig.scenario("ada", "bo", **keys), rig.scenario("cy", "ada", **keys)
    start_broker(rig, old)
    ada, bo = rig.stations(old, "ada", "bo")
    ada.adopt(edition := change(old, new))
    [cy] = rig.stations(new, "cy")
    rig.wait(5)
    assert (cy.robot.id, set(cy.offers)) == (0, {edition})
    cy.adopt(edition)
    rig.wait(5)
    assert cy.robot.id == guest_id("cy")
    assert gets_through(rig, bo, cy), "bo has not heard of cy"
    assert gets_through(rig, cy, bo), "bo is removed"
    assert gets_through(rig, ada, cy)


@on_topics
@pytest.mark.parametrize(("names", "keys"), [(["cy", "di"], {}), (["ada", "cy"], NEW_MAP)])
def test_two_fleets_with_no_key_keep_their_scenarios(rig, names, keys):
    ours, theirs = rig.scenario("ada", "bo", key=None), rig.scenario(*names, key=None, **keys)
    ada, bo = rig.stations(ours, "ada", "bo")
    others, operator = rig.stations(theirs, *names), rig.operator(ours)
    ada.adopt(edition := change(ours, ours))
    others[1].adopt(change(theirs, theirs))
    operator.offer(edition, None)
    rig.wait(15)
    assert set(bo.offers) == set(ada.offers) == {edition}
    assert {offer for each in others for offer in each.offers} == {change(theirs, theirs)}
    assert operator.running == {"ada": edition, "bo": edition_of(ours)}


def test_links_follow_the_range_and_the_rate(rig):
    """The broker has the old file throughout."""
    old = rig.scenario("ada", "bo", r_comm=0.7, lambda_comm=0.01)
    start_broker(rig, old)
    ada, bo = rig.stations(old, "ada", "bo")

    def links_after(**keys):
        running = ada.context.scenario
        for station in ada, bo:
            station.adopt(change(running, rig.scenario("ada", "bo", **keys)))
        rig.wait(5)
        ada.events.clear()
        rig.wait(15)
        return len(ada.heard(LinkUp))

    assert links_after(r_comm=0.7, lambda_comm=5) == 0
    assert links_after(r_comm=3, lambda_comm=5) > 15
    assert links_after(r_comm="network") == 0
    assert gets_through(rig, ada, bo)
