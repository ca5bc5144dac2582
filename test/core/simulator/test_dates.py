"""The dates that simulated hosts give, and when a run ends that keeps hours."""

from dataclasses import replace

import pytest
from fleets import grid_scenario

from gossip_coverage_core.agent import Agent
from gossip_coverage_core.features.timekeeping import DATE_PERIOD, DateRead
from gossip_coverage_core.scenario import Checkpoint, Faults, Outage, Tasks, WrongClock
from gossip_coverage_core.scenario.hours import Hours, read_date
from gossip_coverage_core.simulator import simulate

BERLIN = "Europe/Berlin"
EVENING = read_date("2027-01-04T21:55", BERLIN, 0.0)


def evening(**settings):
    return grid_scenario(time_zone=BERLIN, starts_at=EVENING, **settings)


@pytest.fixture
def heard(monkeypatch):
    """Each event that robot1 gets, with its time and its agent."""
    events, handle = [], Agent.handle

    def listen(agent, now, event):
        if agent.status.robot.name == "robot1":
            events.append((now, agent, event))
        return handle(agent, now, event)

    monkeypatch.setattr(Agent, "handle", listen)
    return events


def dates_in(heard):
    return {now: event.date for now, _, event in heard if isinstance(event, DateRead)}


def test_each_agent_is_told_the_date_first_and_then_regularly(heard):
    simulate(evening(duration=100.0, faults=Faults(outages=(Outage("robot1", 40.0, 5.0),))))
    firsts = {agent: event for _, agent, event in reversed(heard)}
    assert set(firsts.values()) == {DateRead(EVENING + t, synchronised=True) for t in (0, 45)}
    times = [0, DATE_PERIOD, 45, 2 * DATE_PERIOD, 3 * DATE_PERIOD]
    assert list(dates_in(heard).items())[:5] == [(t, EVENING + t) for t in times]


def test_with_no_time_zone_no_date_is_read(heard):
    simulate(grid_scenario(duration=100.0))
    assert heard
    assert not dates_in(heard)


@pytest.mark.parametrize("offset", [-3600.0, None])
def test_a_wrong_clock_shows_at_once_and_until_it_is_set(heard, offset):
    simulate(evening(faults=Faults(wrong_clocks=(WrongClock("robot1", 10.0, 25.0, offset),))))
    dates = dates_in(heard)
    assert [dates[10], dates[30]] == [offset and EVENING + t + offset for t in (10, 30)]
    assert dates[35] == EVENING + 35


def test_a_run_that_keeps_hours_ends_at_its_duration():
    point = Checkpoint("gauge", 59, 0.0, 0.0, 600.0)
    scenario = evening(duration=20.0, checkpoints=(point,), tasks=Tasks(rate=0.2))
    assert simulate(scenario).duration > 20
    point = replace(point, hours=Hours.read("08:00-23:00", BERLIN))
    result = simulate(replace(scenario, checkpoints=(point,)))
    assert (result.duration, result.verdict.ending) == (20, "shift over")


def test_a_fleet_that_rests_all_night_is_not_down():
    hours = Hours.read("21:00-22:00", BERLIN)
    result = simulate(evening(duration=6 * 3600.0, working_hours=hours))
    assert (result.duration, result.verdict.succeeded) == (6 * 3600, True)


@pytest.mark.parametrize(("duration", "closed"), [(60.0, []), (500.0, [0, 10]), (900.0, [])])
def test_the_true_floor_follows_a_zones_hours(duration, closed):
    ward = ((-0.3, -0.3), (0.3, -0.3), (0.3, 0.9), (-0.3, 0.9))
    hours = {"ward": Hours.read("22:00-22:05", BERLIN)}
    result = simulate(evening(duration=duration, zones={"ward": ward}, zone_hours=hours))
    assert (result.duration, result.closed) == (duration, closed)
