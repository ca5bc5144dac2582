"""What the report, the pictures and the summary make of closed floor, batteries and docks."""

import json

import numpy as np
import pytest
from map_files import write_scenario
from PIL import Image, ImageSequence
from run_logs import corridor
from shift_log import write_shift

from gossip_coverage.cli import main
from gossip_coverage.drawing.before_after import save_before_after
from gossip_coverage.drawing.canvas import CLOSED, CLOSED_STRIPES, UNCLAIMED
from gossip_coverage.drawing.colours import CHARGING, to_bytes
from gossip_coverage.report import write_gif
from gossip_coverage.report.closures import closure_stories
from gossip_coverage.report.history import History
from gossip_coverage.report.run_result import run_result
from gossip_coverage.report.shifts import DockUse, dock_use, is_routine, shifts_of
from gossip_coverage.report.tracks import idleness_curve, tracks_of
from gossip_coverage_core.graphs.open_floor import open_floor
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import read_run_log


@pytest.fixture
def log(tmp_path):
    return read_run_log(write_shift(tmp_path / "run.jsonl"))


def count(picture, colour):
    return int(np.all(np.asarray(picture.convert("RGB")) == colour, axis=2).sum())


def test_closed_floor_is_neither_unclaimed_nor_idle(log):
    history = History.of(log)
    assert [owner[3:].tolist() for owner in history.owners_at([15, 35, 95])] == [
        [1, CLOSED, CLOSED],
        [1, 1, 1],
        [1, 1, CLOSED],
    ]
    assert all(total.regular for total in history.totals)
    curve = idleness_curve(log, tracks_of(log, log.graph.xy), samples=11)
    assert curve.means[2] == pytest.approx(20)
    assert curve.means[4] == pytest.approx((3 * 40 + 2 * 10) / 5)  # The dock is left out.


def test_a_closure_is_told_once(log):
    stories, in_force = closure_stories(log)
    assert [(s.by, s.since, s.until) for s in stories] == [
        ("robot1", 10, 30),
        ("operator", 90, None),
    ]
    assert in_force == [[0], [0], [], [], [1]]


def test_a_docks_use_and_a_robots_shift(log):
    shifts = shifts_of(log)
    assert [note.state for note in shifts[1][-3:]] == ["charging", "off", "charging"]
    use = dock_use("east", shifts, log.duration)
    assert use == DockUse(busy=20 + 20 + 15, longest_queue=1, longest_wait=15)
    assert [is_routine(fault, shifts) for fault in log.faults] == [True, False, False]


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("closures", {"vertices": [6], "edges": [], "closures": []}),
        ("closures", {"vertices": [], "edges": [5], "closures": []}),
        ("closures", {"vertices": [], "edges": [], "closures": [{"by": "x", "since": 0}]}),
        ("shift", {"state": "working", "dock": None, "level": "full"}),
        ("missed", {"meetings": None}),
    ],
)
def test_a_damaged_notice_is_skipped(kind, values, log, tmp_path, caplog):
    event = {"t": 100, "event": "notice", "kind": kind, "robot": 0, "values": values}
    with (tmp_path / "run.jsonl").open("a") as file:
        print(json.dumps(event), file=file)
    assert read_run_log(tmp_path / "run.jsonl").notices == log.notices
    assert "skipped 1" in caplog.text


def test_the_pictures_show_closed_floor_and_docks(log, tmp_path):
    scenario, path = corridor(), tmp_path / "after.png"
    floor = open_floor(scenario.graph, [3], [4, 5])
    save_before_after(scenario, np.array([0, 0, 1, 1, -1, -1]), path, floor)
    assert count(Image.open(path), CLOSED_STRIPES[1]) > 100
    assert count(Image.open(path), UNCLAIMED) < 20
    write_gif(tmp_path / "run.jsonl", tmp_path / "run.gif")
    frames = [frame.copy() for frame in ImageSequence.Iterator(Image.open(tmp_path / "run.gif"))]
    for colour in (CLOSED_STRIPES[1], to_bytes(CHARGING)):
        assert count(frames[0], colour) == 0 < count(frames[-1], colour)


def test_the_log_of_a_simulation_gives_the_figures_of_its_summary(tmp_path, capsys):
    east = [[4.8, 0], [6, 0], [6, 4], [4.8, 4]]
    path = write_scenario(
        tmp_path,
        robots=2,
        duration=1500,
        settled="patrol",
        battery={"runtime": 900, "charge_time": 100},
        docks=[{"name": "west", "at": [0.9, 0.9, 0]}],
        checkpoints=[{"name": "gauge", "at": [2.1, 2.7, 0], "every": 300}],
        faults={"closures": [{"polygon": east, "at": 20}]},
    )
    assert main(["simulate", str(path), "--json", "--log", str(tmp_path / "run.jsonl")]) == 0
    printed = capsys.readouterr()
    values, log = json.loads(printed.out), read_run_log(tmp_path / "run.jsonl")
    assert "closed at the end: 4 of 29 vertices" in printed.err
    assert f"batteries: {values['charges']} charges" in printed.err
    assert f"checkpoints: {values['checkpoints']['done']} visits in time" in printed.err
    assert values["charges"] >= 2 <= values["checkpoints"]["done"]
    assert values["worst_idleness"] < 1000
    again = run_result(load_scenario(path), log)
    for key in ("closed", "charges", "lowest_charge", "checkpoints", "converged", "cost"):
        assert again[key] == pytest.approx(values[key]), key
    assert History.of(log).totals[-1].cost == pytest.approx(values["cost"])
