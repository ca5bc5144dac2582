"""Whoever has the network, and not the key, can change nothing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mesh_air import PORT, Air

from gossip_coverage.mesh import MessageKind, Role, endpoint
from gossip_coverage.mesh.packets import Head
from gossip_coverage.mesh.session import LIFETIME

ELSEWHERE = "10.9.9.9", 1234


def pair(**options):
    air = Air()
    ada, bob = air.add("ada"), air.add("bob", **options)
    air.wait(1)
    return air, ada, bob


def replay(packets, to, source=None):
    for packet, original in packets:
        to.receive(packet, source or original)


def test_no_name_and_no_message_can_be_read():
    air, ada, bob = pair()
    ada.tell(bob, b"the secret plan")
    ada.tell(bob, b"the secret plan" * 500)
    air.wait(1)
    assert len(bob.got()) == 2
    assert not any(b"secret" in packet or b"\0ada" in packet for packet, *_ in air.sent)


def test_no_life_uses_a_nonce_twice():
    air, ada, bob = pair()
    for _ in range(100):  # All at one reading of the clock.
        ada.tell(bob, b"go")
    heads = [Head.of(packet)[1:] for packet in {packet for packet, *_ in air.sent}]
    assert len(set(heads)) == len(heads) > 100


def test_a_packet_with_any_bit_changed_or_cut_short_is_dropped():
    air, ada, bob = pair()
    ada.tell(bob, b"go")
    packet, source = air.sent_to(bob)[-1]
    damaged = [packet[:length] for length in range(len(packet))] + [packet + b"\0"]
    for bit in range(8 * len(packet)):
        damaged.append((int.from_bytes(packet, "big") ^ 1 << bit).to_bytes(len(packet), "big"))
    before = len(air.sent)
    replay([(each, source) for each in damaged], bob)
    assert (bob.got(), len(air.sent)) == ([], before)
    assert bob.endpoint.dropped == {"foreign": len(damaged)}
    bob.receive(packet, source)
    assert bob.got() == [b"go"]


@given(st.binary(max_size=200))
def test_noise_gets_no_answer(noise):
    air = Air()
    ada = air.add("ada")
    ada.receive(noise, ELSEWHERE)
    assert (ada.messages, air.sent, ada.endpoint.dropped) == ([], [], {"foreign": 1})


@given(st.sampled_from(MessageKind), st.binary(max_size=40))
def test_nonsense_from_a_member_stops_nobody(kind, data):
    air, ada, bob = pair()
    cy = air.add("cy")
    air.wait(1)
    cy.tell(bob, data, kind)
    ada.tell(bob, b"go", MessageKind.REQUEST, surely=True)
    air.wait(1)
    assert b"go" in bob.got(MessageKind.REQUEST)


@pytest.mark.parametrize("later", [0, LIFETIME - 0.1, LIFETIME + 0.1, 2 * LIFETIME + 1, 3600])
def test_a_packet_is_taken_once(later):
    air, ada, bob = pair()
    ada.tell(bob, b"pause", MessageKind.REQUEST)
    ada.tell(bob, b"leave", MessageKind.REQUEST, surely=True)
    air.wait(0.1)
    recording = air.sent_to(bob)
    air.wait(later)
    replay(recording, bob, ELSEWHERE)
    assert bob.got(MessageKind.REQUEST) == [b"pause", b"leave"]
    assert [each.address for each in bob.endpoint.members(bob.now, Role.ROBOT)] == [ada.address]


def test_a_packet_is_good_only_for_its_recipient_and_not_after_a_restart():
    air, ada, bob = pair()
    cy = air.add("cy")
    air.wait(1)
    ada.tell(bob, b"leave", MessageKind.REQUEST)
    recording = air.sent_to(bob)
    air.members.remove(ada)
    air.members.remove(bob)
    reborn = air.add("bob", bob.address[0])
    for _ in range(40):  # Its clock passes every reading that the old one had.
        for victim in (cy, reborn, ada):
            replay(recording, victim)
        air.wait(0.1)
    assert (
        cy.got(MessageKind.REQUEST)
        == reborn.got(MessageKind.REQUEST)
        == ada.got(MessageKind.REQUEST)
        == []
    )
    assert reborn.hears() == ["cy"]


@pytest.mark.parametrize("was_known", [True, False])
def test_what_was_held_back_does_not_make_a_dead_robot_seem_alive(was_known):
    """Its recipient has never seen those packets, so that no memory of them can help."""
    air = Air()
    ada, bob = air.add("ada"), air.add("bob")
    air.wait(1 if was_known else 0)
    receive, held = bob.receive, []
    bob.receive = lambda *packet: held.append(packet)
    air.wait(1)
    ada.receive(bob.endpoint._hello(bob.now), bob.address)
    if was_known:
        for _ in range(50):
            ada.tell(bob, b"here", MessageKind.BEACON)
            air.wait(0.2)
    air.wait(0.1)
    air.members.remove(ada)
    air.wait(6)
    bob.receive, bob.messages = receive, []
    for packet in held:
        replay([packet], bob)
        air.wait(0.2)
    assert (bob.messages, bob.hears()) == ([], [])
    assert bob.endpoint.dropped["replayed"] > 0


def test_two_fleets_ignore_each_other():
    air = Air()
    ours = air.add("ada"), air.add("bob")
    theirs = air.add("ada", key=b"another key, as long"), air.add("cy", key=b"another key, as long")
    air.wait(5)
    assert [each.hears() for each in (*ours, *theirs)] == [["bob"], ["ada"], ["cy"], ["ada"]]
    assert all(each.endpoint.dropped.keys() == {"foreign"} for each in air.members)
    assert ours[0].endpoint.strangers.hosts(air.now, PORT) == [each.address[0] for each in theirs]


def test_a_command_with_the_wrong_key_is_no_stranger_but_a_monitor_that_stays_is():
    air = Air()
    strangers = air.add("ada").endpoint.strangers
    caller = air.add("", role=Role.MONITOR, key=b"another key, as long")
    air.wait(6)
    assert strangers.have_called(air.now)
    assert strangers.hosts(air.now, PORT) == []
    air.wait(6)
    assert strangers.hosts(air.now, PORT) == [caller.address[0]]
    air.cut = {caller}
    air.wait(6)
    assert strangers.hosts(air.now, PORT) == []


def test_another_version_is_named_to_a_caller_too(monkeypatch):
    air = Air()
    ada, status = air.add("ada"), air.add("status", role=Role.COMMAND)
    with monkeypatch.context() as patch:
        patch.setattr(endpoint, "VERSION", 2)
        status.endpoint.tend(0.0)
    replay(air.sent_to(ada), ada)
    with monkeypatch.context() as patch:
        patch.setattr(endpoint, "VERSION", 2)
        replay(air.sent_to(status), status)
    assert ada.endpoint.dropped == status.endpoint.dropped == {"version": 1}
    assert len(air.sent) == 2
