"""The link's clock, its queue of requests and its folder of logs."""

import json
import os
import time
from types import SimpleNamespace

import pytest
from run_logs import corridor

from gossip_coverage.console.link import log_folder
from gossip_coverage.console.link.clock import FleetClock, SimulatedTime
from gossip_coverage.console.link.heard import HeardStatuses
from gossip_coverage.console.link.log_folder import LogFolder
from gossip_coverage.console.link.outgoing import Outgoing
from gossip_coverage.ros.robot_status import RobotStatus

NOON, DAY = 1798804800.0, 86400.0


@pytest.fixture
def real(monkeypatch):
    real = SimpleNamespace(now=100.0)
    monkeypatch.setattr(time, "clock_gettime", lambda _: real.now)
    monkeypatch.setattr(time, "time", lambda: NOON + real.now)
    return real


def simulated(clock, robot="ada", **keys):
    return RobotStatus(robot, simulated=True, clock=clock, speedup=10.0, **keys)


def test_the_clock_keeps_the_pace_that_a_simulator_really_has_and_never_steps_back(real):
    clock, dates = FleetClock(), []
    for tenth in range(200):
        if tenth % 10 == 0:
            assert clock.hear(simulated(50 + 0.4 * min(tenth, 100))) == (tenth == 0)
        dates.append(clock.date() - NOON - 100)
        real.now += 0.1
    assert dates == sorted(dates)
    assert (dates[0], dates[95]) == pytest.approx((0, 38))
    assert dates[150] == dates[-1] < 45, "it was paused at 40 s"


def test_the_clock_goes_by_another_robot_only_once_the_first_is_gone(real):
    clock = FleetClock()
    clock.hear(simulated(500.0))
    assert not clock.hear(simulated(3.0, "bo"))
    real.now += 4
    assert not clock.hear(simulated(540.0, "bo"))
    assert clock.now() == 540
    assert clock.hear(RobotStatus("bo"))
    assert (clock.date(), clock.speedup) == (time.time(), 1.0)


def test_a_simulator_that_starts_again_repeats_no_date_unless_it_has_its_own(real):
    clock = FleetClock()
    clock.hear(simulated(1.0))
    real.now += 100
    clock.hear(simulated(1001.0))
    before = clock.date()
    assert not clock.hear(simulated(0.0)), "it has yet to hear /clock"
    assert clock.hear(simulated(2.0))
    assert clock.date() == before == NOON + 1100
    clock.hear(simulated(3.0, date=1.7e9))
    assert clock.date() == 1.7e9


def test_a_console_that_starts_again_keeps_the_dates_of_the_same_simulation(real):
    clock = FleetClock(SimulatedTime(origin=NOON, reading=900.0))
    clock.hear(simulated(1000.0))
    assert clock.date() == NOON + 1000


def test_a_robot_that_only_others_have_heard_was_heard_so_many_real_seconds_ago(real):
    heard, scenario = HeardStatuses(), corridor()
    heard.hear(simulated(5.0, heard={"bo": 120.0}), scenario)
    real.now += 1
    heard.sort(scenario)
    assert [heard.last_heard(name) for name in ("ada", "bo", "cy")] == [1.0, 12.0, None]


def send(outgoing, robots):
    sent = []
    feed = SimpleNamespace(
        sends_one_by_one=True, send=lambda text, to: sent.append((json.loads(text), to))
    )
    list(outgoing.send(feed, robots, lambda _, count: list(range(count))))
    return sent


def test_a_command_overtakes_a_burst_which_goes_to_the_nearest_in_order(real):
    outgoing, tasks = Outgoing(), [{"task": [1, 1], "id": id} for id in range(100)]
    for request in (*tasks, *tasks, {"cancel": 99}, {"command": "pause"}):
        outgoing.add(request)
    sent = []
    for _ in range(25):
        sent += send(outgoing, robots=100)
        real.now += 0.04
    assert [request for request, _ in sent] == [{"command": "pause"}, *tasks, {"cancel": 99}]
    assert [to and len(to) for _, to in sent] == [None, *[4] * 100, None]
    outgoing.add(tasks[0])
    assert send(outgoing, robots=100) == [(tasks[0], None)]


def test_a_small_fleet_hears_all_of_a_burst(real):
    outgoing = Outgoing()
    for id in range(20):
        outgoing.add({"task": [1, 1], "id": id})
    assert [to for _, to in send(outgoing, robots=8)] == [None] * 20


def test_logs_go_by_age_and_then_by_size_but_not_the_one_being_written(tmp_path, monkeypatch):
    ages = {
        "run-a.jsonl": 31,
        "run-c.jsonl": 3,
        "run-b.jsonl": 2,
        "run-d.jsonl": 1,
        "own.jsonl": 99,
    }
    for name, days in ages.items():
        (tmp_path / name).write_text("x" * 10)
        os.utime(tmp_path / name, (0, time.time() - days * DAY))

    def kept(current=None):
        LogFolder(tmp_path, keep_days=30).prune(current)
        return "".join(sorted(path.stem[-1] for path in tmp_path.iterdir()))

    assert kept() == "bcdn"
    monkeypatch.setattr(log_folder, "MAX_BYTES", 25)
    assert kept() == "bdn"
    monkeypatch.setattr(log_folder, "MAX_BYTES", 5)
    assert kept(tmp_path / "run-d.jsonl") == "dn"


@pytest.mark.parametrize("text", ["", "[]", '{"simulated": [1e300, 1]}', '{"simulated": null}'])
def test_a_damaged_note_is_only_warned_of(tmp_path, caplog, text):
    (tmp_path / "last_watch.json").write_text(text)
    assert LogFolder(tmp_path, 30).last_watch is None
    assert "last_watch.json is unreadable" in caplog.text
