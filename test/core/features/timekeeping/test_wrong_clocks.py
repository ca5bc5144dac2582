"""Robots compare their clocks. It is 23:00, so the ward is shut, unless a test says otherwise."""

import random

import pytest
from clocks import HOUR, ClockBench, date, with_ward
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.timekeeping import DateRead, TimekeepingFeature
from gossip_coverage_core.features.timekeeping.readings import ClockReadings

YEAR = 365 * 24 * HOUR
IN_1970 = 100.0 - date("23:00")


def fleet(robots, errors=None, start="23:00", **options):
    return ClockBench(with_ward(starts=tuple(range(robots))), start, errors, **options)


def problem(bench, robot):
    [text] = bench.agents[robot].status.problems
    return text


def announced(bench, robot):
    return [n.values for n in bench.actions(robot, events.Notice) if n.kind == "clock"]


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (8 * HOUR, "is 8 h ahead of the other robots'"),
        (-YEAR - 8 * HOUR, "is 365 days behind the other robots'"),
        (IN_1970, "has no date"),
        (None, "has no date"),
    ],
)
def test_a_wrong_robot_says_so_and_goes_by_the_date_of_the_others(error, words):
    bench = fleet(3, {2: error})
    assert bench.may_enter() == [False] * 3
    bench.meet(0, 1)
    bench.meet(1, 2)
    assert bench.states()[:2] == ["right"] * 2
    assert words in problem(bench, 2)
    assert announced(bench, 2)[-1]["state"] == bench.clock(2).state != "right"
    assert not any(bench.agents[robot].status.problems for robot in (0, 1))
    bench.wait_until("Tue 05:59")
    assert bench.may_enter() == [False] * 3
    bench.wait_until("Tue 06:01")
    assert bench.may_enter() == [True] * 3

    bench.set_clock(2, 0.0)
    assert bench.agents[2].status.problems == []
    assert announced(bench, 2)[-1] == {"state": "right", "error": None}


def test_two_robots_that_disagree_keep_out_by_both_clocks():
    bench = fleet(2, {1: 2 * HOUR}, start="19:00")
    bench.meet(0, 1)
    assert "is 2 h behind robot1's" in problem(bench, 0)
    assert "is 2 h ahead of robot0's" in problem(bench, 1)
    for time, is_open in (
        ("19:50", True),
        ("20:01", False),
        ("Tue 05:59", False),
        ("Tue 06:01", True),
    ):
        bench.wait_until(time)
        assert bench.may_enter() == [is_open] * 2


def test_of_two_robots_the_one_whose_clock_jumps_is_wrong():
    bench = fleet(2)
    bench.meet(0, 1)
    bench.set_clock(1, 8 * HOUR)
    bench.meet(0, 1)
    assert (bench.states(), bench.may_enter()) == (["right", "wrong"], [False] * 2)


def test_one_time_server_outweighs_a_fleet_that_has_booted_alike():
    bench = fleet(4, dict.fromkeys((1, 2, 3), -8 * HOUR), synchronised=[0])
    for robot in range(3):
        bench.meet(robot, robot + 1)
    assert (bench.states(), bench.may_enter()) == (["right", *["wrong"] * 3], [False] * 4)


def test_a_robot_that_was_outvoted_by_a_minority_recovers():
    bench = fleet(5, {0: 8 * HOUR, 1: 8 * HOUR})
    bench.meet(0, 1)
    for robot in (2, 3, 4):
        bench.meet(1, robot)
    bench.meet_all()
    bench.meet(1, 2)
    assert bench.states() == ["wrong"] * 2 + ["right"] * 3


def test_a_robot_waits_for_a_second_clock_but_not_for_ever():
    bench = fleet(3, start="12:00")
    assert (bench.states(), bench.may_enter()) == (["unconfirmed"] * 3, [False] * 3)
    bench.meet(0, 1)
    assert bench.may_enter() == [True, True, False]
    bench.wait_until("13:01")
    assert bench.may_enter() == [True] * 3
    assert not any(announced(bench, robot) for robot in bench.agents)
    assert fleet(1, start="12:00").may_enter() == [True]
    assert fleet(2, start="12:00", synchronised=[1]).may_enter() == [False, True]


def test_a_robot_alone_doubts_a_jump_until_it_is_undone_or_a_day_has_passed():
    bench = fleet(1)
    bench.set_clock(0, 8 * HOUR)
    assert "8 h ahead of its own before it jumped" in problem(bench, 0)
    assert bench.may_enter() == [False]
    bench.set_clock(0, 0.0)
    assert bench.states() == ["right"]
    bench.set_clock(0, HOUR)
    bench.wait_until("Tue 22:50")
    assert bench.states() == ["disputed"]
    bench.wait_until("Tue 23:20")
    assert bench.states() == ["right"]


def test_a_jump_by_a_time_server_is_believed_at_once():
    bench = fleet(1, {0: -YEAR - 8 * HOUR})
    bench.synchronised.add(0)
    bench.set_clock(0, 0.0)
    assert (bench.states(), bench.may_enter()) == (["right"], [False])


@pytest.mark.parametrize("robots", [1, 3])
@pytest.mark.parametrize("error", [-YEAR - 8 * HOUR, IN_1970])
def test_a_fleet_that_boots_into_the_past_stays_out_until_its_clocks_are_set(robots, error):
    bench = fleet(robots)
    bench.meet_all()
    for robot in range(robots):
        bench.errors[robot] = error
        bench.restart(robot)
    bench.meet_all()
    bench.wait_until("Tue 12:00")
    assert bench.may_enter() == [False] * robots
    assert "keeps out of zones with hours: set it" in problem(bench, 0)
    bench.set_clock(0, 0.0)
    bench.meet_all()
    assert bench.may_enter() == [True] * robots
    assert bench.clock(robots - 1).date == pytest.approx(date("Tue 12:00"))


def test_one_wrong_clock_that_a_robot_went_by_does_not_outvote_its_own_once_that_is_set():
    bench = fleet(2, {0: IN_1970, 1: 8 * HOUR})
    bench.wait_until("Tue 00:10")
    bench.meet(0, 1)
    bench.wait_until("Tue 00:11")
    bench.set_clock(0, 0.0)
    bench.meet(0, 1)
    assert (bench.states(), bench.may_enter()) == (["disputed"] * 2, [False] * 2)


def test_a_restart_does_not_make_a_wrong_clock_right():
    bench = fleet(3, {2: 8 * HOUR})
    bench.meet_all()
    bench.restart(2)
    bench.wait_until("Tue 03:00")
    assert (bench.clock(2), bench.may_enter()[2]) == (("wrong", None, None), False)
    bench.errors[2] = 0.0
    bench.restart(2)
    bench.meet(0, 2)
    assert bench.states() == ["right"] * 3


def test_a_successor_knows_what_the_last_agent_knew():
    bench = fleet(3, {2: 8 * HOUR}, start="20:00")
    bench.meet_all()
    scenario = bench.scenario
    bench.agents[2], actions = bench.agents[2].successor(bench.now, scenario, scenario.robots[2])
    assert bench.clock(2) == ("wrong", 8 * HOUR, date("20:00"))
    assert bench.may_enter() == [True] * 3
    assert "clock" not in [each.kind for each in actions if isinstance(each, events.Notice)]


def test_a_successor_with_another_id_gives_its_clock_under_that():
    bench = fleet(2, {0: HOUR})
    scenario = bench.scenario
    stranger = Agent(scenario, scenario.robots[0], random.Random(0), FEATURES, now=bench.now)
    for event in (DateRead(date("23:00")), events.Moved(1)):
        stranger.handle(bench.now, event)
    bench.agents[1], _ = stranger.successor(bench.now, scenario, scenario.robots[1])
    bench.meet(0, 1)
    assert bench.states() == ["disputed"] * 2


def test_a_frame_that_is_repeated_for_minutes_does_not_make_its_sender_seem_behind():
    bench = fleet(2)
    bench.tell(0, events.LinkUp(1))
    frame = bench.air[0].frame
    for _ in range(10):
        bench.tell(1, events.Received(frame))
        bench.wait(20.0, radio=False)
        bench.read_clock(1)
    assert bench.clock(1).state == "right"


@pytest.mark.parametrize("rate", [0.1, 0.7, 1.3, 1.9])
def test_an_agent_whose_own_clock_runs_at_another_rate_keeps_the_date(rate):
    scenario = with_ward(starts=(0,))
    agent = Agent(scenario, scenario.robots[0], random.Random(0), FEATURES)
    for seconds in range(0, 301, 30):
        agent.handle(rate * seconds, DateRead(date("12:00") + seconds))
    status = agent.status.of(TimekeepingFeature, rate * 329)
    assert status == ("right", None, pytest.approx(date("12:00") + 329, abs=0.1))


@pytest.mark.parametrize("time_zone", [None, "UTC"])
def test_only_a_scenario_with_a_time_zone_has_clocks_in_its_frames(time_zone):
    bench = Bench(grid_scenario(time_zone=time_zone))
    bench.tell(0, DateRead(date("12:00")))
    bench.tell(0, events.LinkUp(1))
    frame = Codec(bench.scenario.graph).decode(bench.air[0].frame)
    assert (ClockReadings.tag in frame.contents) == bool(time_zone)
