"""What is owed when, under schedules and changes of scenario."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from run_logs import BERLIN, HOUR, WARD, corridor, dated_corridor, hours

from gossip_coverage_core.scenario import Checkpoint
from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log
from gossip_coverage_core.storage.runlog.changes import LoggedEdition
from gossip_coverage_core.storage.runlog.logged_scenario import LoggedScenario
from gossip_coverage_core.storage.runlog.run_calendar import RunCalendar

GAUGE = Checkpoint("gauge", 4, 2.4, 0.0, every=HOUR)
NIGHTS = {
    "in a zone": {"zones": {"ward": WARD}, "zone_hours": {"ward": hours("22:00-06:00")}},
    "behind a zone": {
        "zones": {"ward": WARD},
        "zone_hours": {"ward": hours("22:00-06:00")},
        "checkpoints": (replace(GAUGE, vertex=5),),
    },
    "its own hours": {"checkpoints": (replace(GAUGE, hours=hours("06:00-22:00")),)},
    "working hours": {"working_hours": hours("06:00-22:00")},
}


@pytest.fixture
def judged(tmp_path):
    """Times are hours from 21:00. An event is one with a status, closed areas or a new scenario."""

    def judge(*events, end, starts_at="2027-01-04T21:00", **keys):
        scenario = dated_corridor(starts_at, **{"checkpoints": (GAUGE,), **keys})
        with RunLogWriter(tmp_path / "run.jsonl", scenario, "simulate") as log:
            for t, what in events:
                if isinstance(what, list):
                    closures = [{"by": "ada", "since": 0, "polygon": polygon} for polygon in what]
                    values = {"vertices": [], "edges": [], "closures": closures}
                    log.notice(t * HOUR, None, "closures", values)
                elif isinstance(what, str):
                    values = {"name": "gauge", "status": what, "waited": 1, "reason": ""}
                    log.notice(t * HOUR, 0, "checkpoint", values)
                else:
                    before, scenario = scenario, replace(scenario, **what)
                    log.edition(LoggedEdition.of(t * HOUR, scenario, before), scenario)
            log.end(end * HOUR, True)
        return read_run_log(log.path)

    return judge


def counts(log):
    (tally,) = log.checkpoints
    return {key: n for key in ("done", "late", "missed", "failed") if (n := getattr(tally, key))}


@pytest.mark.parametrize("night", NIGHTS.values(), ids=NIGHTS)
def test_the_night_is_excused_and_the_morning_is_not(judged, night):
    log = judged((0.5, "done"), (3, "failed"), (9.9, "done"), end=10, **night)
    assert counts(log) == {"done": 2}
    assert [visit.status for visit in log.checkpoint_visits] == ["done", "excused", "done"]
    (tally,) = log.checkpoints
    assert (tally.excused, tally.excused_time) == (8, 8 * HOUR)
    assert tally.longest_wait == pytest.approx(1.4 * HOUR)
    assert counts(judged((0.5, "done"), (10.5, "done"), end=11, **night)) == {"done": 1, "late": 1}
    assert counts(judged((0.5, "done"), end=10.1, **night)) == {"done": 1, "missed": 1}


@pytest.mark.parametrize(("night", "missed"), [("in a zone", 0), ("working hours", 1)])
def test_only_a_zone_lets_off_a_visit_that_falls_due_a_minute_before(judged, night, missed):
    def misses(every):
        keys = NIGHTS[night] | {"checkpoints": (replace(GAUGE, every=every),)}
        return judged(end=2, **keys).checkpoints[0].missed

    assert (misses(HOUR - 60), misses(HOUR - 600)) == (missed, 1)


@pytest.mark.parametrize(("zones", "missed"), [({"ward": WARD}, 1), ({}, 6)])
def test_an_operator_excuses_only_what_lies_in_a_named_zone(judged, zones, missed):
    assert counts(judged((0.5, [WARD]), (5, []), end=6.5, zones=zones)) == {"missed": missed}


def test_a_zone_excuses_nothing_on_the_open_floor(judged):
    keys = NIGHTS["in a zone"] | {"checkpoints": (replace(GAUGE, vertex=1),)}
    assert counts(judged(end=9.5, **keys)) == {"missed": 9}


@pytest.mark.parametrize(("day", "night"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_of_summer_times_change_has_its_true_length(judged, day, night):
    log = judged((0.5, "done"), end=night + 1.99, starts_at=f"{day}T21:00", **NIGHTS["in a zone"])
    assert (counts(log), log.checkpoints[0].excused) == ({"done": 1}, night)
    log = judged((0.5, "done"), end=night + 2.01, starts_at=f"{day}T21:00", **NIGHTS["in a zone"])
    assert counts(log) == {"done": 1, "missed": 1}


def test_one_that_is_open_for_less_than_its_period_is_owed_a_visit_each_time(judged):
    point = replace(GAUGE, hours=hours("08:00-08:30"))
    assert counts(judged(end=72, checkpoints=(point,))) == {"missed": 3}
    visits = ((11.4 + 24 * day, "done") for day in range(3))
    assert counts(judged(*visits, end=72, checkpoints=(point,))) == {"done": 3}


def test_a_checkpoint_counts_only_while_it_exists(judged):
    log = judged((2, {"checkpoints": (GAUGE,)}), (4.5, {"checkpoints": ()}), end=9, checkpoints=())
    assert counts(log) == {"missed": 2}
    assert [(visit.t, visit.missed) for visit in log.checkpoint_visits] == [(4.5 * HOUR, 2)]


def test_a_shorter_period_makes_nothing_overdue_in_hindsight(judged):
    often = {"checkpoints": (replace(GAUGE, every=600.0),)}
    assert counts(judged((0.9, often), (1, "done"), end=1.1)) == {"done": 1}


def test_hours_that_a_change_brings_excuse_only_what_follows(judged):
    assert counts(judged((3.5, NIGHTS["working hours"]), end=9)) == {"missed": 3}


@given(st.lists(st.floats(0, 100 * HOUR), max_size=8))
def test_the_time_worked_is_the_same_in_any_order_of_asking(times):
    scenario = dated_corridor("2027-01-04T00:00", working_hours=hours("06:00-22:00"))
    calendar = RunCalendar(scenario.graph, LoggedScenario.of(scenario), scenario.start_date)
    calendar.follow(50 * HOUR, LoggedScenario.of(corridor(time_zone=BERLIN)))
    for t in times:
        spans = [(6, 22), (30, 46), (50, 100)]
        worked = sum(np.clip(t, a * HOUR, b * HOUR) - a * HOUR for a, b in spans)
        assert calendar.worked(t) == pytest.approx(worked, abs=1e-6)


def test_idleness_stands_still_off_duty_and_goes_by_the_priorities_in_force():
    graph = corridor().graph
    idleness = Idleness(graph, worked=lambda t: min(t, 10) + max(t - 100, 0))
    idleness.visit(10, 0)
    idleness.weigh(50, np.array([7.0, 1, 1, 1, 1, 1]))
    assert idleness.ages(110).tolist() == [10, 20, 20, 20, 20, 20]
    assert idleness.mean(110) == pytest.approx((6 * 50 + 7 * 50 + 5 * 150) / (6 * 10 + 12 * 10))
