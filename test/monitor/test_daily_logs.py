"""A monitor that runs for days, through changes of scenario and jumps of its own clock."""

import gc
import json
import math
import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from run_logs import BERLIN, HOUR, WARD, corridor, dated_corridor, hours

from gossip_coverage.record.daily_logs import DailyLogs
from gossip_coverage.record.fleet_record import FleetRecord
from gossip_coverage.report.history import History
from gossip_coverage.report.run_result import run_result
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.inputs.editions import make_edition, with_edition
from gossip_coverage_core.scenario import Checkpoint, Robot
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.storage.runlog import read_run_log

GAUGE = Checkpoint("gauge", 1, 0.6, 0.0, every=1000.0)


class Monitor:
    """The monitor's record and its logs, on a clock that the test sets."""

    def __init__(self, path, scenario, starts_at="2027-01-04T23:00"):
        self.t, self.folder = 0.0, path.parent
        self.start = read_date(starts_at, BERLIN, 0.0) if starts_at else 0.0
        logs = DailyLogs(path, lambda: self.start + self.t, only_one=False)
        self.record = FleetRecord(scenario, logs.first(0.0, scenario), real_second=1.0)
        self._logs = logs

    def hear(self, name, sender, vertices):
        self.record.beacon(self.t, Beacon(sender, name, vertices[0], 0.6 * vertices[0], 0.0, 0.0))
        self.record.claim(self.t, self.record.robots.id_of(name), np.array(vertices, np.int32))

    def go_to(self, t):
        self.t = t
        self.record.review(t)
        self._logs.follow(t, self.record)

    def stop(self):
        self.record.close(self.t)
        return {path.name: read_run_log(path) for path in self.folder.glob("*.jsonl")}


def at_work(path, scenario, **options):
    monitor = Monitor(path, scenario, **options)
    monitor.hear("robot0", 0, [0, 1, 2])
    monitor.hear("robot1", 1, [3, 4, 5])
    return monitor


def play_a_night(path, scenario, starts_at):
    """With one of everything under way after an hour."""
    monitor = at_work(path, scenario, starts_at=starts_at)
    record = monitor.record
    visit = {"name": "gauge", "status": "done", "waited": 1, "reason": ""}
    order = ClosureOrder(WARD, True, 1, "ada", since=0.0, until=9000.0)
    record.notice(500, 0, "checkpoint", visit)
    record.task(600, Task(1, 0), None, "requested")
    record.task(700, Task(1, 0), 0, "done")
    record.notice(800, 0, "dropped", {"request": 3})
    record.status(900, 0, RobotStatus("robot0", life="a", counts={"meetings": 4}, orders=[order]))
    record.task(3000, Task(2, 1), None, "requested")
    record.task(3001, Task(2, 1), 0, "accepted")
    record.notice(3100, 1, "shift", {"state": "charging", "dock": "west", "level": 0.3})
    monitor.go_to(HOUR)
    record.task(3610, Task(1, 0), 1, "done")
    record.notice(3700, 0, "checkpoint", visit)
    record.task(3800, Task(2, 1), 0, "done")
    record.notice(3900, 1, "shift", {"state": "working", "dock": None, "level": 0.9})
    monitor.go_to(4000)
    return monitor.stop()


def test_two_days_logs_add_up_to_what_one_log_says(tmp_path):
    scenario = dated_corridor(checkpoints=(GAUGE,))
    (whole,) = play_a_night(tmp_path / "a/run.jsonl", scenario, "2027-01-04T12:00").values()
    logs = play_a_night(tmp_path / "b/run.jsonl", scenario, "2027-01-04T23:00")
    assert logs.keys() == {"run.jsonl", "run-2027-01-05.jsonl"}
    monday, tuesday = logs["run.jsonl"], logs["run-2027-01-05.jsonl"]
    one, first, second = (run_result(scenario, log) for log in (whole, monday, tuesday))
    assert one["checkpoints"] == {"done": 1, "late": 1, "missed": 2, "failed": 0}
    for key, count in one["checkpoints"].items():
        assert first["checkpoints"][key] + second["checkpoints"][key] == count
    for key, count in {"charges": 1, "meetings": 4, "duration": 4000}.items():
        assert first[key] + second[key] == one[key] == count
    assert (first["tasks"]["done"], first["tasks"]["open"], second["tasks"]["done"]) == (1, 1, 1)
    assert second["tasks"]["worst_response_time"] == 800
    assert second["worst_idleness"] == one["worst_idleness"]
    assert second["mean_robots_at_work"] == 1.25
    assert not any("lost" in remark for remark in second["remarks"])
    assert (first["ended"], second["starts_at"]) == ("continued", "2027-01-05T00:00:00+01:00")
    assert [(each.by, each.since) for each in tuesday.closed[0].closures] == [("ada", 900 - HOUR)]
    assert next(History.of(tuesday).owners_at([0.0]))[:4].tolist() == [0, 0, 0, 1]
    assert tuesday.checkpoint_visits[0].waited == 3200


def test_a_zone_that_was_opened_before_midnight_still_excuses_the_wait(tmp_path):
    scenario = dated_corridor(checkpoints=(replace(GAUGE, vertex=4),), zones={"ward": WARD})
    monitor = at_work(tmp_path / "run.jsonl", scenario)
    for t, orders in {100: [ClosureOrder(WARD, True, 1, "ada", until=3400.0)], 3500: []}.items():
        monitor.record.status(t, 0, RobotStatus("robot0", orders=orders))
    monitor.go_to(HOUR)
    visit = {"name": "gauge", "status": "done", "waited": 1, "reason": ""}
    monitor.record.notice(4400, 0, "checkpoint", visit)
    monitor.go_to(4400)
    logs = monitor.stop()
    assert logs["run.jsonl"].checkpoint_visits == []
    (visit,) = logs["run-2027-01-05.jsonl"].checkpoint_visits
    assert (visit.status, visit.waited, visit.excused) == ("done", 4400, 3400)


def test_days_end_at_local_midnight_across_summer_time(tmp_path):
    monitor = at_work(tmp_path / "run.jsonl", dated_corridor(), starts_at="2027-03-27T12:00")
    for hour in range(40):
        monitor.go_to(hour * HOUR)
    assert {name: log.duration / HOUR for name, log in monitor.stop().items()} == {
        "run.jsonl": 12,
        "run-2027-03-28.jsonl": 23,
        "run-2027-03-29.jsonl": 4,
    }


def test_memory_does_not_grow_from_day_to_day(tmp_path):
    monitor = at_work(tmp_path / "run.jsonl", dated_corridor(checkpoints=(GAUGE,)))
    record, sizes = monitor.record, []
    visit = {"name": "gauge", "status": "done", "waited": 1, "reason": ""}
    for day in range(8):
        for count in range(100 * day, 100 * day + 100):
            record.task(monitor.t + 1, Task(count, 0), 0, "done")
            record.notice(monitor.t + 1, 0, "checkpoint", visit)
            record.status(monitor.t + 1, 0, RobotStatus("robot0", life=f"{count:03}"))
        monitor.go_to((day + 1) * 25 * HOUR)
        sizes.append(objects_in(record))
    assert len(monitor.stop()) == 9
    assert sizes[-1] <= sizes[2] + 10


def objects_in(root):
    """How many it holds, but for code."""
    seen, stack = set(), [root]
    while stack:
        each = stack.pop()
        if id(each) not in seen and not callable(each):
            seen.add(id(each))
            stack += gc.get_referents(each)
    return len(seen)


def test_with_no_time_zone_the_machines_counts(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Kolkata")
    monitor = at_work(tmp_path / "run.jsonl", corridor(), starts_at="2027-01-04T19:00")
    monitor.go_to(HOUR / 2)
    monitor.stop()
    header = json.loads((tmp_path / "run-2027-01-05.jsonl").read_text().splitlines()[0])
    assert (header["date"], header["time_zone"]) == ("2027-01-05T00:00:00+05:30", "Asia/Kolkata")


def test_a_clock_that_jumps_about_loses_and_overwrites_nothing(tmp_path):
    monitor = at_work(tmp_path / "run.jsonl", dated_corridor())
    true_start = monitor.start
    for step, start in enumerate(
        [true_start - 1e7, true_start + HOUR, true_start, true_start + HOUR], 1
    ):
        monitor.record.meeting(monitor.t + 1, 0, 1, False)
        monitor.start = start
        monitor.go_to(100.0 * step)
    logs = monitor.stop()
    assert {name: (log.continues, len(log.meetings)) for name, log in logs.items()} == {
        "run.jsonl": (None, 1),
        "run-2026-09-11.jsonl": ("run.jsonl", 1),
        "run-2027-01-05.jsonl": ("run-2026-09-11.jsonl", 1),
        "run-2027-01-04.jsonl": ("run-2027-01-05.jsonl", 1),
        "run-2027-01-05_2.jsonl": ("run-2027-01-04.jsonl", 0),
    }
    assert sum(log.duration for log in logs.values()) == 400


def test_a_log_that_began_in_1970_gets_its_date_once_the_clock_is_set(tmp_path):
    monitor = at_work(tmp_path / "run.jsonl", dated_corridor(), starts_at=None)
    monitor.record.meeting(1.0, 0, 1, False)
    monitor.start = read_date("2027-01-04T12:00", BERLIN, 0.0)
    monitor.go_to(50.0)
    monitor.record.meeting(51.0, 0, 1, False)
    (log,) = monitor.stop().values()
    assert (log.start.isoformat(), len(log.meetings)) == ("2027-01-04T12:00:00+01:00", 2)
    assert [path.name for path in tmp_path.iterdir()] == ["run.jsonl"]


def test_the_old_log_goes_on_while_a_new_one_cannot_be_written(tmp_path, caplog, monkeypatch):
    monitor = at_work(tmp_path / "run.jsonl", dated_corridor())
    (blocked := tmp_path / "run-2027-01-05.jsonl").symlink_to(tmp_path / "gone/run.jsonl")
    monitor.go_to(HOUR)
    assert "cannot begin a new run log" in caplog.text
    blocked.unlink()
    monitor.go_to(HOUR + 1)
    monkeypatch.setattr(time, "monotonic", lambda: math.inf)
    monitor.go_to(HOUR + 60)
    assert monitor.stop()["run.jsonl"].duration == HOUR + 60


def test_with_no_log_it_writes_nowhere_on_later_days():
    monitor = at_work(Path(os.devnull), dated_corridor())
    monitor.go_to(HOUR)
    assert (monitor.record.log.path, monitor.record.log.start.t) == (Path(os.devnull), HOUR)
    monitor.record.close(HOUR)


def test_a_night_off_duty_is_no_shortfall(tmp_path):
    scenario = dated_corridor(checkpoints=(GAUGE,), working_hours=hours("06:00-22:00"))
    monitor = at_work(tmp_path / "run.jsonl", scenario)
    for robot in (0, 1):
        monitor.record.notice(1, robot, "shift", {"state": "charging", "dock": "west", "level": 1})
    monitor.go_to(HOUR)
    monitor.go_to(6 * HOUR)
    for log in monitor.stop().values():
        result = run_result(scenario, log)
        assert (result["shortfalls"], result["remarks"], result["worst_idleness"]) == ([], [], 0)


@pytest.mark.parametrize("file", ["old", "new"])
def test_robots_are_known_by_name_whichever_file_the_monitor_has(tmp_path, file):
    old = dated_corridor()
    new = replace(old, robots=(Robot(0, "robot1", 0), Robot(1, "added", 1)))
    own = {"old": old, "new": new}[file]
    running = with_edition(own, make_edition(new, old, by="ada", date=old.start_date))
    monitor = Monitor(tmp_path / "run.jsonl", own)
    monitor.record.follow(1.0, running)
    monitor.go_to(2.0)
    monitor.hear("robot1", running.id_of("robot1"), [0, 1, 2])
    monitor.hear("added", running.id_of("added"), [3, 4, 5])
    monitor.go_to(HOUR)
    for log in monitor.stop().values():
        (owner,) = History.of(log).owners_at([log.duration])
        assert [log.names[robot] for robot in owner] == ["robot1"] * 3 + ["added"] * 3
        assert not log.faults
