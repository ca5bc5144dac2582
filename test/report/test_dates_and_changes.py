"""What the summary, the export and the page make of dates, schedules and changes of scenario."""

import csv
import json
from dataclasses import replace

import pytest
from browser import chromium, open_research
from fleets import grid_scenario
from run_logs import BERLIN, HOUR, dated_corridor, hours, logged_run
from sample_files import SAMPLES

from gossip_coverage.cli.simulate import values_of
from gossip_coverage.cli.summary import print_summary
from gossip_coverage.report import write_checkpoint_visits, write_report
from gossip_coverage.report.changes import change_stories
from gossip_coverage.report.history import History
from gossip_coverage.report.run_result import run_result
from gossip_coverage_core.scenario import (
    Checkpoint,
    Dock,
    Faults,
    RadioPartition,
    RecurringTask,
    Robot,
    ScenarioChange,
    Tasks,
    TimedPriority,
    WrongClock,
)
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

MARKUP = "<b>ward</b>"
EAST = ((3.9, -1.0), (9.0, -1.0), (9.0, 9.0), (3.9, 9.0))
WEST = ((-1.0, -1.0), (0.9, -1.0), (0.9, 9.0), (-1.0, 9.0))


def eventful_hour():
    """Clocks jump from 02:00 to 03:00 after half of it. Two changes are made at once."""
    old = grid_scenario(
        3,
        9,
        (0, 4),
        motion="seek",
        settled="patrol",
        duration=HOUR,
        time_zone=BERLIN,
        starts_at=read_date("2027-03-28T01:30", BERLIN, 0.0),
        working_hours=hours("00:00-01:50", "03:05-24:00"),
        zones={MARKUP: EAST},
        zone_hours={MARKUP: hours("01:40-03:10")},
        timed_priorities=(TimedPriority(WEST, 4.0, hours("03:15-04:00")),),
        checkpoints=(Checkpoint("bed", 8, 4.8, 0.0, 200.0),),
        docks=(Dock("home", 18, (0.0, 1.2, 0.0)),),
        tasks=Tasks(recurring=(RecurringTask("bins", 1, 0.6, 0.0, every=900.0),)),
    )
    new = replace(
        old,
        robots=(old.robots[0], Robot(1, "cy", 4)),
        docks=(Dock("home", 20, (1.2, 1.2, 0.0)),),
        checkpoints=(*old.checkpoints, Checkpoint("tap", 9, 0.0, 0.6, 300.0)),
    )
    rival = replace(old, sight=1.0)
    changes = ScenarioChange(300, rival, "robot1"), ScenarioChange(310, new, "robot0")
    apart = RadioPartition(("robot1",), 290, 40)
    return replace(old, faults=Faults(changes=changes, partitions=(apart,)))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    result, log = logged_run(scenario := eventful_hour(), folder)
    return scenario, values_of(result), log, folder / "run.jsonl"


def test_the_summary_and_the_log_agree(run, capsys):
    scenario, values, log, _ = run
    from_log = run_result(scenario, log)
    for key in ("checkpoints", "shortfalls", "remarks", "changes", "ends_at", "time_zone"):
        assert from_log[key] == values[key]
    for key in ("mean_idleness", "worst_idleness", "mean_robots_at_work", "unclaimed_share"):
        assert from_log[key] == pytest.approx(values[key], rel=1e-4, abs=1e-6)
    assert from_log["tasks"] == pytest.approx(
        {k: values["tasks"][k] for k in from_log["tasks"]}, abs=1e-2
    )
    assert History.of(log).totals[-1].cost == pytest.approx(values["cost"])
    assert (values["off_duty"], values["shortfalls"]) == (900, [])
    assert [tally.excused_time for tally in log.checkpoints] == [1800, 900]
    assert values["worst_idleness"] < 900
    json.dumps(values)
    print_summary(scenario, values)
    printed = capsys.readouterr().out
    assert "from Sun 2027-03-28 01:30 to Sun 2027-03-28 03:30, Europe/Berlin" in printed
    assert "changed at Sun 2027-03-28 01:35 by operator: the robot cy is added" in printed


def test_a_wrong_clock_is_remarked_on(tmp_path):
    faults = Faults(wrong_clocks=(WrongClock("robot1", 0, None, 12 * HOUR),))
    keys = {"time_zone": BERLIN, "working_hours": hours("08:00-18:00"), "duration": 120.0}
    scenario = grid_scenario(3, 3, (0, 4, 8), faults=faults, **keys)
    result, log = logged_run(scenario, tmp_path)
    remark = "clocks were wrong or in doubt, and need a time server: robot1"
    assert values_of(result)["remarks"] == run_result(scenario, log)["remarks"] == [remark]


def test_the_change_that_lost_is_told_from_the_one_that_won(run):
    log = run[2]
    loser, winner = change_stories(log)
    assert (loser.lost_to, winner.lost_to) == ("operator", None)
    assert "the robot robot1 is removed" in winner.changes
    taken_up = {log.names[robot]: t for robot, t in winner.taken_up.items()}
    assert taken_up["robot0"] < 330 <= taken_up["robot1"]


def test_the_export_has_the_sites_times(run, tmp_path):
    write_checkpoint_visits(run[3], tmp_path / "visits.csv")
    rows = csv.DictReader((tmp_path / "visits.csv").read_text("utf-8-sig").splitlines())
    visits = [row for row in rows if row["checkpoint"] == "bed"]
    (morning,) = (row for row in visits if float(row["excused_s"]))
    assert visits[0]["local_time"].endswith("+01:00")
    assert "2027-03-28 03:10" < morning["local_time"] < "2027-03-28 03:14"
    assert (morning["local_time"][-6:], morning["excused_s"]) == ("+02:00", "1800.0")


def test_the_frozen_log_with_dates_opens(caplog):
    log = read_run_log(SAMPLES / "run-v1-dated.jsonl")
    assert not caplog.text
    assert (log.start.isoformat(), log.continues) == ("2027-01-05T00:00:00+01:00", "run.jsonl")
    assert [edition.by for edition in log.editions] == ["ada"]
    assert sorted(log.names.values()) == ["cy", "robot0", "robot1"]
    counts = [(c.name, c.done, c.late, c.missed, c.excused) for c in log.checkpoints]
    assert counts == [("gauge", 0, 1, 0, 0), ("bed", 0, 0, 0, 1)]


def test_an_event_beyond_any_date_is_skipped(tmp_path, caplog):
    text = (SAMPLES / "run-v1-dated.jsonl").read_text()
    (tmp_path / "run.jsonl").write_text(text.replace('"t":60.0', '"t":1e30'))
    assert read_run_log(tmp_path / "run.jsonl").duration == 700
    assert "skipped 1 unreadable line" in caplog.text


def test_a_pose_beyond_any_map_is_skipped(tmp_path, caplog):
    with RunLogWriter(tmp_path / "run.jsonl", dated_corridor("2027-01-04T21:00"), "monitor") as log:
        for t, x in enumerate((0.0, 1e300, 0.6)):
            log.pose(10.0 * t, 0, x, 0.0)
        log.end(30.0, True)
    write_report(log.path, tmp_path / "run.html", plan_seconds=0.1)
    assert "skipped 1 unreadable line" in caplog.text


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        browser.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
        yield browser


def shown(browser, log, folder):
    write_report(log, folder / "run.html", plan_seconds=0.01)
    open_research(browser, folder / "run.html")
    assert browser.get_log("browser") == []
    return lambda selector: browser.find_element("css selector", selector).text


def labels_at(browser, t):
    return browser.execute_script(f"seek({t}); return mapView.labels.map((each) => each.text)")


def test_the_page(browser, run, tmp_path):
    text = shown(browser, run[3], tmp_path)
    assert "Sun 28 Mar 2027 01:30:00 to Sun 28 Mar 2027 03:30:00" in text("#settings")
    lanes = text("#schedules .chart").split("\n")
    assert {"Off duty", MARKUP, "bins", "bed", "tap", "01:55", "03:00"} <= set(lanes)
    assert not any(label.startswith("02:") for label in lanes)
    assert text("#changes").count("Overridden") == 1
    assert "moved 01:35:" in text("#docks")
    assert f"the zone {MARKUP}, by its hours" in text("#closures")
    assert set(labels_at(browser, 100)) == {"home", "bed", "robot0", "robot1"}
    assert {"bed, excused", "tap", "cy", "robot1, removed"} < set(labels_at(browser, 900))


def test_the_page_of_a_days_log(browser, tmp_path):
    text = shown(browser, SAMPLES / "run-v1-dated.jsonl", tmp_path)
    assert "continues run.jsonl" in text("#settings")
    assert "1 carried over" in text("#figures")
    assert "its clock is 1:00:00 behind" in text("#incidents")


def test_the_hour_that_autumn_repeats_is_told_apart(browser, tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", dated_corridor("2027-10-31T01:30"), "ros") as log:
        log.end(4 * HOUR, True)
    shown(browser, log.path, tmp_path)
    times = browser.execute_script("return [0, 1, 2, 3].map((hour) => clock(3600 * hour))")
    assert times == ["01:30:00", "02:30:00 UTC+2:00", "02:30:00 UTC+1:00", "03:30:00"]
