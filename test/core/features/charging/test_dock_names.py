"""Robots whose scenarios list the docks differently still mean the same dock."""

import struct
from dataclasses import replace

import pytest
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.charging.reservations import (
    ReservationKey,
    Reservations,
    dock_key,
)
from gossip_coverage_core.scenario import Battery, Dock
from gossip_coverage_core.storage.state_file import decode_state, encode_state

WEST, EAST = Dock("west", 20, (0.0, 1.2, 0.0)), Dock("east", 29, (5.4, 1.2, 0.0))
ANNEX = Dock("annex", 30, (0.0, 1.8, 0.0))
NUMBERED = 5
"""The tag under which release 0.2.0 sends and reads reservations."""


def scenario(*docks):
    plain = grid_scenario(starts=(20, 21), docks=docks)
    robots = tuple(replace(robot, battery=Battery(1800.0, 400.0)) for robot in plain.robots)
    return replace(plain, robots=robots)


def one_charges_at_west(*docks_of_the_other):
    bench = Bench(scenario(WEST, EAST))
    bench.tell(0, BatteryReading(0.2, charging=True))
    bench.scenario = scenario(*docks_of_the_other)
    bench.start(bench.scenario.robots[1])
    return bench


@pytest.mark.parametrize(
    ("docks", "chosen", "queue"),
    [
        ((WEST, EAST), "east", []),
        ((EAST, WEST), "east", []),
        ((ANNEX, EAST), "annex", []),
        ((replace(EAST, robot="robot0"), WEST), "west", [0]),
    ],
    ids=["same", "reversed", "other docks", "queue"],
)
def test_a_robot_knows_which_dock_is_taken(docks, chosen, queue):
    bench = one_charges_at_west(*docks)
    bench.meet(0, 1)
    bench.tell(1, BatteryReading(0.6, charging=False))
    bench.tell(1, ChargeNow())
    first, second = (agent.status.of(ChargingFeature) for agent in bench.agents.values())
    assert (first.state, first.dock) == ("charging", "west")
    assert (second.dock, second.queue) == (chosen, queue)


def test_a_saved_reservation_keeps_its_dock_when_the_list_is_edited():
    stored, edited = encode_state(one_charges_at_west().agents[0].snapshot()), scenario(EAST, WEST)
    reservations = decode_state(stored, edited, edited.robots[0]).sections[Reservations.name]
    assert reservations[ReservationKey(0)].dock == dock_key(WEST)


def test_reservations_that_number_the_docks_are_neither_sent_nor_read():
    bench = one_charges_at_west(WEST, EAST)
    codec = Codec(bench.scenario.graph)
    bench.tell(0, events.LinkUp(1))
    frame = codec.decode(bench.air.pop().frame)
    assert Reservations.tag in frame.contents
    assert NUMBERED not in frame.contents
    assert not frame.tags >> NUMBERED & 1

    del frame.contents[Reservations.tag]
    frame.contents[NUMBERED] = 1, struct.pack("<I?IBHBdd", 0, False, 1, 5, 0, 20, 0.0, 300.0)
    frame.tags ^= 1 << NUMBERED | 1 << Reservations.tag
    bench.tell(1, events.Received(codec.encode(frame)))
    assert bench.air, "the meeting goes on"
    assert not bench.agents[1].status.dropped
    assert ReservationKey(0) not in bench.agents[1].snapshot().sections[Reservations.name]
