import contextlib
import random
import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, grid_graph, grid_scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_files import SAMPLES

from gossip_coverage_core.agent import Agent, Feature, events
from gossip_coverage_core.agent.memory import Memory
from gossip_coverage_core.agent.ownership.ledger import Page
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec, FrameError, Kind, MeetingFrame
from gossip_coverage_core.agent.protocol.gossip import Gossip
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.features.tasks.known_tasks import KnownTasks, TaskNews

SCENARIO = grid_scenario()
CODEC = Codec(SCENARIO.graph)
BEACON = Beacon(2, "robot2", 7, 1.5, -2.0, 0.25, b"intent")
GRAB = Page(np.arange(60, dtype=np.int32), np.full(60, 99 << 31, np.int64))
TASKS = TaskNews([Task(8, 3, 1.0, 2.0)], [9])
PARTS = {1: (12, KnownTasks.encode(TASKS)), 2: (0, b"\1"), 0: (11, GRAB.to_bytes())}
CLOSING = MeetingFrame(Kind.CLOSE, 0, 1, 5, 1, True, False, 0.4, 7, 0b111, PARTS)
"""Gives the whole floor to robot 0."""


def with_crc(data):
    return data + zlib.crc32(data).to_bytes(4, "little")


def receive(frame, key=None):
    agent = Agent(SCENARIO, SCENARIO.robots[1], random.Random(0), FEATURES, key=key)
    agent.handle(0.0, events.Received(frame))
    return agent


def gossip():
    memory = Memory(SCENARIO, SCENARIO.robots[1])
    return Gossip(SCENARIO.graph.n, [memory.ledger, KnownTasks(memory.clock), memory.takeover_flag])


def is_untouched(agent):
    return np.array_equal(agent.snapshot().sections["ledger"].entries, SCENARIO.initial_owner)


@pytest.mark.parametrize("key", [None, b"secret"])
def test_frames_survive_encoding(key):
    codec = Codec(SCENARIO.graph, key)
    assert codec.decode(codec.encode(BEACON)) == BEACON
    assert codec.unseal(codec.seal(b"payload")) == b"payload"
    assert repr(codec.decode(codec.encode(CLOSING))) == repr(CLOSING)
    assert receive(codec.encode(CLOSING), key).status.territory.size == 0


@pytest.mark.parametrize("frame", (SAMPLES / "frames-v1.hex").read_text().split(), ids=len)
def test_a_version_1_frame_is_known_for_what_it_is(frame):
    assert receive(bytes.fromhex(frame), b"secret").status.dropped == {"version": 1}


def test_version_2_frames_keep_their_bytes():
    stored = (SAMPLES / "frames-v2.hex").read_text().split()
    codec = Codec(SCENARIO.graph, b"secret")
    assert [codec.encode(frame).hex() for frame in (BEACON, CLOSING)] == stored


def test_a_section_of_a_later_release_is_skipped():
    later = replace(CLOSING, tags=CLOSING.tags | 1 << 31, contents={31: (7, b"news"), **PARTS})
    agent = receive(CODEC.encode(later))
    assert (agent.status.territory.size, agent.status.dropped) == (0, {})


class Gadgets(KnownTasks):
    name, tag, binding = "gadgets", 31, True


class GadgetsFeature(Feature):
    def __init__(self, memory, contact, destinations):
        super().__init__(memory, contact, destinations)
        self.parts = [Gadgets(memory.clock)]
        self.parts[0].merge(0.0, TASKS)


@pytest.mark.parametrize("upgraded", [1, 2])
def test_a_robot_with_a_new_section_trades_with_one_that_lacks_it(upgraded):
    plain, mixed = Bench(SCENARIO), Bench(SCENARIO)
    more = replace(FEATURES, features=(*FEATURES.features, GadgetsFeature))
    mixed.start(SCENARIO.robots[upgraded], more)
    for bench in (plain, mixed):
        bench.meet(1, 2)
    assert mixed.actions(1, events.Met) == [events.Met(2, exchanged=True)]
    assert mixed.claims() == plain.claims()
    assert len(mixed.actions(1, events.Send)) == len(plain.actions(1, events.Send))


@pytest.mark.parametrize(
    ("reason", "frame", "key"),
    [
        ("map", Codec(grid_graph(10, 6)).encode(CLOSING), None),
        ("version", with_crc(b"GC\x03" + CODEC.encode(CLOSING)[3:-4]), None),
        ("key", CODEC.encode(CLOSING), b"secret"),
        ("key", Codec(SCENARIO.graph, b"other").encode(CLOSING), b"secret"),
        ("key", Codec(SCENARIO.graph, b"secret").encode(CLOSING), None),
        ("size", with_crc(CODEC.encode(CLOSING)[:-4] + bytes(CODEC.max_bytes)), None),
        (
            "malformed",
            with_crc(CODEC.encode(CLOSING)[:-20] + struct.pack("<IIq", 0, 2**32 - 1, 1)),
            None,
        ),
        ("malformed", CODEC.seal(b"not for agents"), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_frame_is_dropped_and_counted(reason, frame, key):
    agent = receive(frame, key)
    assert agent.status.dropped == {reason: 1}
    assert is_untouched(agent)


@given(st.binary(max_size=300))
def test_arbitrary_bytes_change_nothing(data):
    agent = receive(data)
    assert agent.status.dropped.total() == 1
    assert is_untouched(agent)


@st.composite
def damaged(draw, frame):
    at = draw(st.integers(0, len(frame) - 1))
    patch = draw(st.binary(max_size=8))
    return frame[:at] + patch + frame[at + draw(st.sampled_from([len(patch), 1, 999])) :]


@given(damaged(CODEC.encode(CLOSING)).filter(lambda frame: frame != CODEC.encode(CLOSING)))
def test_a_damaged_frame_changes_nothing(frame):
    assert is_untouched(receive(frame))


SIGNED = Codec(SCENARIO.graph, b"secret").encode(CLOSING)[:-4]


@given(damaged(SIGNED).filter(lambda frame: frame != SIGNED))
def test_with_a_key_a_forged_checksum_is_not_enough(frame):
    assert is_untouched(receive(with_crc(frame), b"secret"))


@settings(max_examples=500)
@given(damaged(CODEC.encode(CLOSING)[:-4]) | damaged(CODEC.encode(BEACON)[:-4]))
def test_nonsense_under_a_good_checksum_stays_bounded_and_crashes_nothing(data):
    with contextlib.suppress(FrameError):
        frame = CODEC.decode(with_crc(data))
        if isinstance(frame, MeetingFrame):
            page = gossip().merge(0.0, frame).get(0, GRAB)
            assert page.vertices.size <= SCENARIO.graph.n
    bench = Bench(SCENARIO)
    bench.tell(1, events.Received(with_crc(data)))
    bench.air.clear()
    bench.wait(10)
    bench.meet(0, 1)
    assert bench.agents[1].status.peer is None
