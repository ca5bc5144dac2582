import json
import math

import numpy as np
import pytest
from PIL import Image, ImageSequence
from run_logs import GUEST, corridor, write_eventful_run

from gossip_coverage.cli import main
from gossip_coverage.drawing.colours import PALETTE, to_bytes
from gossip_coverage.report.history import CONTESTED, UNCLAIMED, History
from gossip_coverage.report.tasks import task_stories
from gossip_coverage.report.tracks import idleness_curve, tracks_of
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log


@pytest.fixture
def log(tmp_path):
    return read_run_log(write_eventful_run(tmp_path / "run.jsonl"))


def test_gaps_and_overlaps_show(log):
    assert [owner.tolist() for owner in History.of(log).owners_at([0, 20, 35, 45])] == [
        [0, 1, 1, 1, 1, 1],
        [0, 0, 0, 1, 1, 1],
        [0, 0, 0, UNCLAIMED, UNCLAIMED, UNCLAIMED],
        [0, 0, CONTESTED, GUEST, GUEST, GUEST],
    ]


def test_the_cost_curve_marks_faults_but_not_a_reply_in_flight(log):
    times, costs, regular = zip(*History.of(log).totals, strict=True)
    assert times == (0, 10.1, 30, 40, 50)
    assert costs == pytest.approx([3.6 / 6, 2.4 / 6, 1.2 / 3, 3.6 / 7, 2.4 / 6])
    assert regular == (True, True, False, False, True)


def test_split_territories_and_an_empty_floor(tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", corridor(), "ros") as writer:
        writer.territory(10, 0, [0, 4, 5])
        writer.territory(10, 1, [1, 2, 3])
        writer.territory(20, 0, [])
        writer.territory(20, 1, [])
    history = History.of(read_run_log(writer.path))
    assert history.totals[1] == (10, pytest.approx(1.8 / 6), False)
    assert history.holdings[0][1].centroid == 4
    assert math.isnan(history.totals[2].cost)
    assert history.final_count == 0


def test_a_robot_waits_and_then_drives(log):
    track = tracks_of(log, log.graph.xy)[0]
    # It arrives at 20 s, after 0.6 m at 0.4 m/s.
    assert [track.position(t)[0] for t in (18.5, 19.25, 20)] == pytest.approx([0, 0.3, 0.6])


def test_a_task_done_twice_counts_once(log):
    log.tasks.append(log.tasks[2]._replace(t=55, robot=1))
    done, refused = task_stories(log)
    assert (done.requested, done.closed, done.status, done.robot) == (12, 20, "done", 0)
    assert (refused.status, refused.reason) == ("refused", "flat battery")


def test_a_task_that_changes_hands_is_with_the_robot_that_took_it_last(log):
    accepted = log.tasks[1]
    assert (accepted.status, accepted.robot) == ("accepted", 0)
    log.tasks[2:] = [accepted._replace(t=14), accepted._replace(t=15, robot=1)]
    assert [(story.robot, story.passed_on) for story in task_stories(log)] == [(1, True)]
    log.tasks.pop()
    assert [(story.robot, story.passed_on) for story in task_stories(log)] == [(0, False)]


def test_a_replay_agrees_with_the_simulator(tmp_path):
    scenario = load_scenario("square", duration=600, tasks={"rate": 0.05})
    with RunLogWriter(tmp_path / "run.jsonl", scenario, "simulate") as writer:
        result = simulate(scenario, writer)
    log = read_run_log(writer.path)
    history = History.of(log)
    costs = [total.cost for total in history.totals]
    assert (costs[0], costs[-1]) == pytest.approx((result.initial_cost, result.cost))
    assert np.all(np.diff(costs) < 1e-9)
    assert np.array_equal(next(history.owners_at([log.duration])), result.owner)
    assert len(task_stories(log)) == len(result.tasks) > 0
    idleness = idleness_curve(log, tracks_of(log, log.graph.xy))
    assert idleness.mean == pytest.approx(result.mean_idleness, abs=0.01)


def test_the_command_writes_a_page_and_a_gif(tmp_path, capsys):
    write_eventful_run(tmp_path / "run.jsonl")
    assert main(["report", str(tmp_path), "--gif", str(tmp_path / "run.gif"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["report"] == str(tmp_path / "run.html")
    assert (tmp_path / "run.html").read_text().startswith("<!DOCTYPE html>")
    with Image.open(tmp_path / "run.gif") as gif:
        frames = [frame.convert("RGB").getcolors() for frame in ImageSequence.Iterator(gif)]
    guests_colour = to_bytes(PALETTE[2])
    assert guests_colour not in {colour for _, colour in frames[0]}
    assert guests_colour in {colour for _, colour in frames[-1]}


@pytest.mark.parametrize("option", ["--output", "--gif"])
def test_the_log_is_never_overwritten(tmp_path, option):
    path = write_eventful_run(tmp_path / "run.jsonl")
    before = path.read_bytes()
    assert main(["report", str(path), option, str(path)]) == 2
    assert path.read_bytes() == before
