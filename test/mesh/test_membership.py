"""Members find each other, and keep in touch."""

import pytest
from mesh_air import PORT, Air

from gossip_coverage.mesh import MessageKind, Role

NAMES = [f"robot{k}" for k in range(9)]


def all_hear_all(members):
    names = {each.name for each in members}
    return all(each.hears() == sorted(names - {each.name}) for each in members)


@pytest.mark.parametrize("has_multicast", [True, False])
def test_nine_find_each_other_and_need_none_of_them_later(has_multicast):
    air = Air(loss=0.1, delay=0.05, has_multicast=has_multicast)
    first, *rest = (air.add(name, peers=["10.0.0.1"]) for name in NAMES)
    air.wait(20)
    assert all_hear_all(air.members)

    air.members.remove(first)
    air.cut = {rest[0]}
    air.wait(900)
    assert rest[0].hears() == []
    air.cut, air.loss = set(), 0.0
    air.wait(3)
    assert all_hear_all(rest)

    rest[1].endpoint.leave(rest[1].now)
    air.wait(0.2)
    air.members.remove(rest[1])
    air.wait(30)
    rest[1] = air.add(rest[1].name, rest[1].address[0], peers=["10.0.0.1"])
    air.wait(20)
    assert all_hear_all(rest)


def test_a_new_address_is_taken_up_with_no_multicast():
    air = Air(has_multicast=False)
    ada, bob = air.add("ada"), air.add("bob", peers=["10.0.0.1"])
    air.wait(1)
    ada.address = "10.0.7.7", PORT
    air.wait(1.5)
    bob.tell(ada, b"go")
    air.wait(0.1)
    assert ada.got() == [b"go"]


def test_a_robot_that_starts_late_finds_the_monitor_that_is_not_listening():
    air = Air(has_multicast=False)
    air.add("ada")
    monitor = air.add("office", role=Role.MONITOR, peers=["10.0.0.1"])
    air.wait(30)
    bob = air.add("bob", peers=["10.0.0.1"])
    air.wait(1)
    assert (monitor.hears(), bob.hears(Role.MONITOR)) == (["ada", "bob"], ["office"])


@pytest.mark.parametrize("rate", [0.999, 1.001])
def test_clocks_may_drift_for_hours_out_of_touch(rate):
    air = Air()
    ada, bob = air.add("ada"), air.add("bob", rate=rate)
    air.wait(1)
    air.now += 10 * 3600
    air.wait(3)
    ada.tell(bob, b"to")
    bob.tell(ada, b"fro")
    air.wait(0.1)
    assert bob.got() + ada.got() == [b"to", b"fro"]


@pytest.mark.parametrize("asleep", [2, 5, 3600])
def test_a_machine_whose_clock_stood_still_comes_back(asleep):
    air = Air()
    ada, laptop = air.add("ada"), air.add("laptop", role=Role.MONITOR)
    air.wait(1)
    air.members.remove(laptop)
    air.wait(asleep)
    laptop.born += asleep
    air.members.append(laptop)
    air.wait(8)
    ada.tell(laptop, b"news", surely=True)
    laptop.tell(ada, b"pause", surely=True)
    air.wait(1)
    assert laptop.got() + ada.got() == [b"news", b"pause"]


def test_those_that_have_gone_are_forgotten():
    air = Air()
    ada = air.add("ada")
    for _ in range(5):
        polite, killed = air.add("a", role=Role.COMMAND), air.add("b", role=Role.COMMAND)
        bob = air.add("bob", "10.1.1.1")
        air.wait(1)
        polite.endpoint.leave(polite.now)
        air.members = [ada]
        air.wait(0.1)
        assert polite.name not in ada.hears(Role.COMMAND)
        assert killed.name in ada.hears(Role.COMMAND)
    air.wait(20)
    assert [each.life for each in ada.endpoint._sessions.values()] == [bob.endpoint._life]


def test_a_beacon_is_dated_and_one_that_was_overtaken_is_dropped():
    air = Air()
    ada, bob = air.add("ada"), air.add("bob")
    air.wait(1)
    air.cut, sent_at = {bob}, bob.now
    ada.tell(bob, b"first", MessageKind.BEACON)
    ada.tell(bob, b"second", MessageKind.BEACON)
    first, second = air.sent_to(bob)[-2:]
    air.wait(1.5)
    bob.receive(*second)
    bob.receive(*first)
    assert bob.got(MessageKind.BEACON) == [b"second"]
    assert bob.messages[-1].sent == pytest.approx(sent_at, abs=0.06)
