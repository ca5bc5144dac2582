"""What is sent `surely` arrives whole, once and in order."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mesh_air import Air

from gossip_coverage.mesh import Role
from gossip_coverage.mesh.stream import MAX_BYTES, Inbox, Outbox


def pair(role, **conditions):
    air = Air(**conditions)
    ada, other = air.add("ada"), air.add("other", role=role)
    air.wait(10)
    return air, ada, other


@pytest.mark.parametrize("seed", range(3))
def test_messages_of_any_size_pass_a_bad_network(seed):
    air, ada, monitor = pair(Role.MONITOR, seed=seed, loss=0.3, delay=0.1)
    rng = random.Random(seed)
    messages = [rng.randbytes(size) for size in (5, 1133, 1134, 1135, 200_000, 0, 2276, 9)]
    for message in messages:
        ada.tell(monitor, message, surely=True)
    air.wait(60)
    assert monitor.got() == messages
    assert max(len(packet) for packet, *_ in air.sent) + 28 <= 1280


def test_a_large_frame_that_is_repeated_meanwhile_is_sent_once():
    air, ada, bob = pair(Role.ROBOT, delay=0.05)
    before = len(air.sent)
    for _ in range(3):
        ada.tell(bob, bytes(100_000))
        air.wait(0.1)
    air.wait(3)
    assert bob.got() == [bytes(100_000)]
    assert sum(len(packet) for packet, *_ in air.sent[before:]) < 120_000


@pytest.mark.parametrize(("role", "kept"), [(Role.MONITOR, [b"old"]), (Role.ROBOT, [])])
def test_reports_wait_for_a_monitor_but_requests_for_no_robot(role, kept):
    air, ada, other = pair(role)
    air.cut = {other}
    ada.tell(other, b"old", surely=True)
    air.wait(120)
    air.cut = set()
    air.wait(3)
    ada.tell(other, b"new", surely=True)
    air.wait(1)
    assert other.got() == [*kept, b"new"]


def test_an_outbox_is_bounded():
    outbox = Outbox(1)
    assert outbox.put(bytes(MAX_BYTES - 10_000), 10.0)
    assert not outbox.put(bytes(20_000), 10.0)


@given(st.lists(st.integers(1, 4000), min_size=1, max_size=8), st.randoms(use_true_random=False))
def test_a_message_that_expires_half_sent_spoils_no_other(sizes, rng):
    outbox, inbox, got = Outbox(1), Inbox(), []
    messages = [bytes([k]) * size for k, size in enumerate([*sizes, 1])]
    for now, message in enumerate(messages):
        outbox.put(message, expires=now + 1.5)
        for chunk in outbox.due(now):
            if message is messages[-1] or rng.random() < 0.5:
                ack, whole = inbox.take(chunk)
                outbox.acknowledge(ack)
                got += whole
    assert got == [message for message in messages if message in got]
    assert got[-2:] == messages[-2:]


def test_short_messages_that_wait_share_packets():
    air = Air(loss=0.1, delay=0.05)
    ada, bob = air.add("ada"), air.add("bob")
    air.wait(3)
    messages, before = [b"%050d" % k for k in range(2000)], len(air.sent_to(bob))
    for message in messages:
        ada.tell(bob, message, surely=True)
    air.wait(9)
    assert bob.got() == messages
    assert len(air.sent_to(bob)) - before < len(messages) / 5
