import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from run_logs import GUEST, SAMPLE, corridor, write_eventful_run

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import FloorImage, RunLogWriter, floor_image, read_run_log
from gossip_coverage_core.support.errors import InputError


@pytest.fixture
def path(tmp_path):
    return write_eventful_run(tmp_path / "run.jsonl")


def test_what_is_written_is_read_back(path):
    log = read_run_log(path)
    assert log.graph.fingerprint == corridor().graph.fingerprint
    assert log.initial_owner.tolist() == [0, 1, 1, 1, 1, 1]
    assert log.names == {0: "robot0", 1: "robot1", GUEST: "guest"}
    assert log.meetings == [(5, 0, 1, False), (10, 0, 1, True)]
    assert [claim.vertices.tolist() for claim in log.claims[:3]] == [[0, 1, 2], [3, 4, 5], []]
    assert log.visits == {0: [(0, 0), (20, 1)], 1: [(0, 1)]}
    assert log.poses[GUEST].rows.tolist() == [[40, 2.4, 0]]
    assert log.faults == [(30, "death", 1, "flat battery")]
    assert log.tasks[0] == (12, str(2**62 + 1), None, 1, "requested", "")
    assert (log.duration, log.converged) == (60, True)


def test_the_frozen_first_version_opens():
    log = read_run_log(SAMPLE)
    assert (log.name, log.graph.n, log.duration, log.converged) == ("corridor", 6, 60, True)
    assert set(log.image.cells.ravel()) == {floor_image.WALL, 0, 1, 2, 3, 4, 5}
    counts = [len(events) for events in (log.claims, log.meetings, log.faults, log.tasks)]
    assert counts == [5, 2, 1, 4]


def test_a_log_cut_at_any_byte_keeps_its_whole_lines(path):
    text = path.read_bytes()
    for end in range(text.index(b"\n"), len(text) - 1):
        path.write_bytes(text[:end])
        last = json.loads(text[: end + 1].rpartition(b"\n")[0].splitlines()[-1])
        log = read_run_log(path)
        assert (log.duration, log.converged) == (last.get("t", 0), None)


def test_a_ros_run_is_on_disk_before_the_log_is_closed(tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", corridor(), "ros") as log:
        log.pose(1.5, 0, 0.25, 0.0)
        assert read_run_log(log.path).poses[0].rows.tolist() == [[1.5, 0.25, 0.0]]


@pytest.mark.parametrize(
    "line",
    [
        "\0\0\0",
        "[1]",
        '{"t": 1, "event": "Territory", "robot": 0, "vertices": [0]}',
        '{"t": NaN, "event": "end", "converged": false}',
        '{"t": 1, "event": "visit", "robot": 0, "vertex": 6}',
        '{"t": 1, "event": "territory", "robot": -5, "vertices": [0]}',
    ],
)
def test_a_damaged_line_is_skipped_with_a_warning(path, line, caplog):
    header, *events = path.read_text().splitlines()
    path.write_text("\n".join([header, line, *events]))
    log = read_run_log(path)
    assert (len(log.claims), len(log.visits[0]), log.converged) == (5, 2, True)
    assert "skipped 1 unreadable line" in caplog.text


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3), st.lists
)


@given(data=st.data())
def test_a_damaged_header_is_refused_in_one_line_or_does_no_harm(tmp_path_factory, data):
    first, *events = SAMPLE.read_text().splitlines()
    header = json.loads(first)
    part = data.draw(st.sampled_from([header, header["graph"], header["map"], header["robots"][0]]))
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(JSON_VALUES)
    path = tmp_path_factory.getbasetemp() / "damaged.jsonl"
    path.write_text("\n".join([json.dumps(header), *events]))
    try:
        outcome = read_run_log(path).duration
    except InputError as error:
        outcome = len(str(error).splitlines())
    assert outcome in (60, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_saved_again_on_windows_opens(path, encoding):
    path.write_bytes(path.read_text().replace("\n", "\r\n\r\n").encode(encoding))
    assert len(read_run_log(path).claims) == 5


def test_a_newer_version_is_refused(path):
    path.write_text(path.read_text().replace('"version":1', '"version":2'))
    with pytest.raises(InputError, match=r"version 2.*update"):
        read_run_log(path)


def test_an_earlier_log_is_set_aside(path):
    earlier = path.read_bytes()
    RunLogWriter(path, corridor(), "ros").close()
    assert path.with_name("run.1.jsonl").read_bytes() == earlier
    assert read_run_log(path).source == "ros"


def test_another_file_is_neither_overwritten_nor_read_as_a_log(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    with pytest.raises(InputError, match="choose another name"):
        RunLogWriter(notes, corridor(), "simulate")
    with pytest.raises(InputError, match="not a gossip-coverage-run file"):
        read_run_log(notes)
    assert notes.read_text() == "mine"


def test_a_map_that_is_scaled_down_keeps_its_walls_and_its_place(monkeypatch):
    scenario = load_scenario("lab")
    floor = scenario.floor
    monkeypatch.setattr(floor_image, "MAX_SIDE", max(floor.occupancy.shape) // 2 + 1)
    image = FloorImage.from_json(FloorImage.of(floor).to_json(), scenario.graph.n)
    rows, columns = np.nonzero(floor.occupancy == 100)
    assert np.all(image.cells[rows // 2, columns // 2] == floor_image.WALL)
    columns, rows = ((scenario.graph.xy - image.origin) / image.resolution - 0.01).astype(int).T
    assert np.mean(image.cells[rows, columns] == np.arange(scenario.graph.n)) > 0.95
