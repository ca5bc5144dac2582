"""What a reader of the run log makes of the robots' notices of checkpoints."""

import json

import pytest
from run_logs import corridor

from gossip_coverage_core.scenario import Checkpoint
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

GAUGE = Checkpoint("gauge", 5, 3.0, 0.0, every=100.0)


@pytest.fixture
def judged(tmp_path):
    """Each notice is (t, status, waited), and then any other values."""

    def judge(*notices, end, source="simulate", old=False):
        with RunLogWriter(tmp_path / "run.jsonl", corridor(checkpoints=(GAUGE,)), source) as log:
            for t, status, waited, *more in notices:
                values = {"name": "gauge", "status": status, "waited": waited, "reason": ""}
                log.notice(t, 0, "checkpoint", values | dict(*more))
            log.end(end, True)
        if old:
            header, events = log.path.read_text().split("\n", 1)
            kept = {k: v for k, v in json.loads(header).items() if k != "checkpoints"}
            log.path.write_text(f"{json.dumps(kept)}\n{events}")
        return read_run_log(log.path)

    return judge


def rows(log):
    return [(visit.status, visit.waited, visit.missed) for visit in log.checkpoint_visits]


def test_a_robots_old_news_makes_no_visit_late(judged):
    stale = {"reason": "80 s over its period, as it has only just come to this robot"}
    log = judged((90, "done", 90), (180, "late", 180, stale), end=200)
    assert rows(log) == [("done", 90, 0)] * 2
    assert log.checkpoint_visits[-1].reason == ""


def test_a_robot_that_forgot_the_last_visit_is_late_all_the_same(judged):
    log = judged((90, "done", 90), (440, "done", 27), end=450)
    assert rows(log)[-1] == ("late", 350, 2)
    assert log.checkpoint_visits[-1].reason == "250 s over its period"


def test_a_failed_try_ends_no_wait(judged):
    log = judged((90, "done", 90), (190, "failed", 100), (280, "done", 90), end=300)
    assert rows(log) == [("done", 90, 0), ("failed", 100, 0), ("late", 190, 0)]


@pytest.mark.parametrize(("end", "missed"), [(190, 0), (190.1, 1), (290, 1), (1000, 9)])
def test_the_wait_that_is_open_at_the_end_counts(judged, end, missed):
    (tally,) = judged((90, "done", 90), end=end).checkpoints
    assert (tally.missed, tally.longest_wait) == (missed, pytest.approx(end - 90))


def test_a_checkpoint_that_no_robot_ever_reported_counts(judged):
    (visit,) = judged(end=350).checkpoint_visits
    assert (visit.status, visit.missed, visit.reason) == ("missed", 3, "never visited")


def test_a_monitor_takes_the_robots_word_for_visits_that_it_did_not_hear_of(judged):
    log = judged(
        (10, "late", 150, {"earlier_visits": 7}),
        (190, "done", 90, {"earlier_visits": 9}),
        (370, "done", 90, {"earlier_visits": 10}),
        end=400,
        source="ros",
    )
    assert rows(log) == [("late", 150, 0), ("done", 90, 0), ("late", 180, 0)]


@pytest.mark.parametrize(("second_robot", "waited"), [(1050, 90), (5000, 20), (1000, 140)])
def test_the_first_wait_in_a_monitors_log_counts_from_when_the_fleet_was_up(
    second_robot, waited, tmp_path
):
    with RunLogWriter(tmp_path / "run.jsonl", corridor(checkpoints=(GAUGE,)), "ros") as log:
        values = {"name": "gauge", "status": "done", "waited": 10, "reason": ""}
        log.pose(1000, 0, 0.0, 0.0)
        if second_robot < 1140:
            log.pose(second_robot, 1, 0.6, 0.0)
        log.notice(1140, 0, "checkpoint", values)
        log.pose(max(second_robot, 1140), 1, 0.6, 0.0)
    assert read_run_log(log.path).checkpoint_visits[0].waited == waited


def test_an_old_log_has_its_period_in_a_late_visit(judged):
    stale = {"reason": "80 s over its period, as the way took longer than it should"}
    log = judged((90, "done", 90), (180, "late", 180, stale), end=1000, old=True)
    assert log.checkpoints[0].every == pytest.approx(100, abs=0.5)
    assert rows(log) == [("done", 90, 0), ("done", 90, 0), ("missed", 820, 8)]


def test_an_old_log_shows_the_true_gap_behind_closed_floor(judged):
    closed = {"reason": "it is behind closed floor"}
    failures = ((t, "failed", 101, closed) for t in (191, 292))
    log = judged((90, "done", 90), *failures, (382, "done", 90), end=400, old=True)
    assert (log.checkpoints[0].every, rows(log)[-1]) == (101, ("late", 292, 1))


def test_an_old_log_with_only_visits_in_time_still_shows_where_they_stop(judged):
    visits = (90, "done", 90), (178, "done", 88)
    assert judged(*visits, end=265, old=True).checkpoints[0].missed == 0
    assert judged(*visits, end=1000, old=True).checkpoints[0].missed == 8
