import base64
import json
import os
import signal
import struct
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, grid_scenario
from hypothesis import given
from hypothesis import strategies as st
from processes import running
from sample_files import SAMPLES

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.charging.reservations import dock_key
from gossip_coverage_core.features.tasks import Task, TaskHeard, TasksFeature
from gossip_coverage_core.inputs.editions import with_edition
from gossip_coverage_core.scenario import Dock
from gossip_coverage_core.storage import state_file
from gossip_coverage_core.storage.state_file import (
    decode_state,
    encode_state,
    load_state,
    save_state,
)

SCENARIO = grid_scenario()
ROBOT = SCENARIO.robots[1]
DOCKS = Dock("west", 20, (0.0, 1.2, 0.0)), Dock("east", 29, (5.4, 1.2, 0.0))
NAMES = list(SCENARIO.numbering)
EARLIER_SECTIONS = {kind.name for kind in FEATURES.sections if kind.tag < 10}
"""Those of versions 2 and 3."""
HELPERS = SAMPLES.parent / "helpers"


def busy_agent():
    bench = Bench(SCENARIO)
    bench.meet(1, 2)
    bench.tell(1, TaskHeard(Task(2**62, 3, 1.8, 0.0)))
    bench.tell(1, events.Command("pause"))
    return bench.agents[1]


STATE = encode_state(busy_agent().snapshot())


def test_a_robot_resumes_from_its_file(tmp_path):
    before, path = busy_agent(), tmp_path / "new folder" / "robot1.json"
    save_state(path, before.snapshot())
    bench = Bench(SCENARIO)
    bench.start(ROBOT, saved=load_state(path, SCENARIO, ROBOT))
    after = bench.agents[1].status
    assert not np.array_equal(bench.ledger(1), SCENARIO.initial_owner)
    assert np.array_equal(bench.ledger(1), before.snapshot().sections["ledger"].entries)
    assert (after.paused, after.of(TasksFeature)) == (True, before.status.of(TasksFeature))


def test_a_version_1_file_opens_whole():
    stored = (SAMPLES / "state-v1.json").read_bytes()
    snapshot = decode_state(stored, SCENARIO, ROBOT)
    assert snapshot.sections["tasks"].open == [Task(2**62, 3, 1.8, 0.0)]
    bench = Bench(SCENARIO)
    bench.start(ROBOT, saved=snapshot)
    assert encode_state(bench.agents[1].snapshot()) == STATE


def test_no_file_is_a_first_start(tmp_path):
    assert load_state(tmp_path / "none.json", SCENARIO, ROBOT) is None


@pytest.mark.parametrize(
    ("content", "scenario", "robot", "cause"),
    [
        (STATE[:-40], SCENARIO, ROBOT, "damaged"),
        (STATE.replace(b'"paused": true', b'"paused": false'), SCENARIO, ROBOT, "damaged"),
        (b"[" * 100_000, SCENARIO, ROBOT, "damaged"),
        (STATE.replace(b'"version": 4', b'"version": 5'), SCENARIO, ROBOT, "version 5"),
        (STATE, grid_scenario(10, 6), ROBOT, "another map"),
        (STATE, SCENARIO, replace(ROBOT, name="other"), "another robot"),
    ],
    ids=["cut short", "edited", "nested", "newer", "map", "robot"],
)
def test_a_bad_file_is_set_aside_and_never_overwritten(
    tmp_path, caplog, content, scenario, robot, cause
):
    path = tmp_path / "state.json"
    for _ in range(2):
        path.write_bytes(content)
        assert load_state(path, scenario, robot) is None
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [content, content]
    assert not path.exists()
    assert cause in caplog.text


def loop(path):
    path.symlink_to(path)


def link_to_no_disk(path):
    path.symlink_to(path.parent / "not mounted" / path.name)


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo, loop, link_to_no_disk])
def test_what_is_no_file_gets_a_warning_and_is_left_alone(tmp_path, caplog, make):
    path = tmp_path / "state.json"
    make(path)
    before = path.lstat()
    assert load_state(path, SCENARIO, ROBOT) is None
    assert "cannot be read" in caplog.text
    with pytest.raises(OSError, match=r"regular file|symbolic links|No such file"):
        save_state(path, busy_agent().snapshot())
    assert (list(tmp_path.iterdir()), path.lstat().st_ino) == ([path], before.st_ino)


def test_a_link_is_written_through(tmp_path):
    link, file = tmp_path / "link", tmp_path / "file"
    link.symlink_to(file)
    save_state(link, busy_agent().snapshot())
    assert (link.is_symlink(), file.read_bytes()) == (True, STATE)


def test_a_file_says_when_it_was_saved_and_an_old_one_goes_by_its_date(tmp_path, caplog):
    path, taken = tmp_path / "state.json", Timestamp(1.8e9, "a boot", 75.0)
    save_state(path, replace(busy_agent().snapshot(), taken=taken))
    assert (load_state(path, SCENARIO, ROBOT).taken, caplog.text) == (taken, "")
    path.write_bytes((SAMPLES / "state-v2-every-feature.json").read_bytes())
    os.utime(path, (1.7e9, 1.7e9))
    assert load_state(path, SCENARIO, ROBOT).taken == Timestamp(1.7e9)
    assert "does not say when it was saved" in caplog.text


@given(st.integers(0, len(STATE)), st.binary(max_size=40), st.integers(0, len(STATE)))
def test_damage_is_refused_or_changes_nothing(at, patch, cut):
    try:
        snapshot = decode_state(STATE[:at] + patch + STATE[at + cut :], SCENARIO, ROBOT)
    except ValueError:
        return
    assert encode_state(snapshot) == STATE


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=5),
)


@given(st.sampled_from(sorted(json.loads(STATE)["state"])), JSON)
def test_nonsense_under_a_good_checksum_is_refused_or_usable(key, value):
    document = json.loads(STATE)
    document["state"][key] = value
    document["crc32"] = state_file._checksum(document["state"])
    try:
        snapshot = decode_state(json.dumps(document).encode(), SCENARIO, ROBOT)
    except ValueError:
        return
    bench = Bench(SCENARIO)
    bench.start(ROBOT, saved=snapshot)
    assert np.array_equal(bench.ledger(1), busy_agent().snapshot().sections["ledger"].entries)


SAVE_FOR_EVER = """
import sys
from pathlib import Path
from fleets import Bench, grid_scenario
from gossip_coverage_core.storage.state_file import save_state

snapshot = Bench(grid_scenario()).agents[1].snapshot()
save_state(Path(sys.argv[1]), snapshot)
print(flush=True)
while True:
    save_state(Path(sys.argv[1]), snapshot)
"""


def test_the_file_is_whole_at_any_instant_and_after_sigkill(tmp_path):
    path = tmp_path / "state.json"
    command = [sys.executable, "-c", SAVE_FOR_EVER, str(path)]
    with running(command, cwd=HELPERS, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        for _ in range(300):
            decode_state(path.read_bytes(), SCENARIO, ROBOT)
            time.sleep(0.001)
        writer.kill()
    assert writer.returncode == -signal.SIGKILL
    assert load_state(path, SCENARIO, ROBOT) is not None


def test_a_version_2_file_with_every_feature_in_it_opens_whole(caplog):
    """Release 0.2.0 wrote it, with an empty entry for each of a patrol's three hints."""
    stored = (SAMPLES / "state-v2-every-feature.json").read_bytes()
    snapshot = decode_state(stored, replace(SCENARIO, docks=DOCKS), ROBOT)
    rewritten = encode_state(snapshot, SCENARIO.graph)
    before, after = (json.loads(each)["state"] for each in (stored, rewritten))
    sections = {name: text for name, text in before["sections"].items() if text}
    numbered = list(struct.iter_unpack("<I?IBHBdd", base64.b64decode(sections["bookings"])))
    assert numbered
    assert [(*key, *each) for key, each in snapshot.sections["bookings"].items()] == [
        (*row[:4], dock_key(DOCKS[row[4]]), *row[5:]) for row in numbered
    ]
    sections["bookings"] = after["sections"]["bookings"]
    assert after == {**before, "sections": sections, "taken": None, "numbering": NAMES}
    assert after["sections"].keys() == EARLIER_SECTIONS
    assert not caplog.text


def test_a_version_3_file_opens_whole(caplog):
    stored = (SAMPLES / "state-v3.json").read_bytes()
    snapshot = decode_state(stored, SCENARIO, ROBOT)
    rewritten = json.loads(encode_state(snapshot, SCENARIO.graph))["state"]
    assert rewritten == {**json.loads(stored)["state"], "numbering": NAMES}
    assert snapshot.sections.keys() == EARLIER_SECTIONS
    assert (snapshot.taken.date, snapshot.taken.uptime) == (1.8e9, 4321.5)
    assert {each.dock for each in snapshot.sections["bookings"].values()} <= {*map(dock_key, DOCKS)}
    assert not caplog.text


def test_a_version_4_file_opens_whole_with_the_change_that_was_applied(caplog):
    path = SAMPLES / "state-v4.json"
    running = with_edition(SCENARIO, state_file.stored_edition(path))
    snapshot = decode_state(path.read_bytes(), running, ROBOT)
    assert encode_state(snapshot, SCENARIO.graph) == path.read_bytes()
    assert [robot.name for robot in running.robots] == ["robot1", "robot0", "new"]
    assert (running.removed[0].name, running.docks) == ("robot2", DOCKS[:1])
    assert str(running.zone_hours["ward"]) == "22:00-06:00"
    assert all(snapshot.sections[name] for name in ("date", "dated_orders"))
    assert not caplog.text
