"""Tasks wait for a zone to open and for work to begin, and are neither refused nor given up."""

from collections import Counter
from dataclasses import replace

import pytest
from dated_bench import BERLIN, berlin
from fleets import grid_scenario

from gossip_coverage_core.scenario import Hours, RecurringTask, Tasks
from gossip_coverage_core.simulator import simulate

OPENING = 3000.0
"""Seconds from 05:10 to 06:00."""
WARD = ((3.3, -1.0), (4.5, -1.0), (4.5, 9.0), (3.3, 9.0))
"""It takes two columns, and cuts the last two off."""
NIGHTS = {
    "zone": {"zones": {"ward": WARD}, "zone_hours": {"ward": Hours.read("22:00-06:00", BERLIN)}},
    "rest": {"working_hours": Hours.read("06:00-22:00", BERLIN)},
}


def night(kind, tasks):
    clock = {"time_zone": BERLIN, "starts_at": berlin("2027-01-05T05:10"), **NIGHTS[kind]}
    tasks = replace(tasks, patience=300.0, queue_limit=4)
    scenario = grid_scenario(3, 10, (0, 23), tasks=tasks, duration=OPENING + 590, **clock)
    return simulate(scenario, ends_shift=False).tasks


@pytest.mark.parametrize("kind", NIGHTS)
def test_a_nights_tasks_are_all_done_in_the_morning(kind):
    tasks = night(kind, Tasks(rate=0.015))
    shut_out = [t for t in tasks if t.requested < OPENING and t.task.vertex % 10 >= 6]
    assert len(shut_out) > 2 * 4
    assert all(t.requested + t.response_time > OPENING for t in shut_out)
    assert {t.status for t in tasks} == {"done"}


@pytest.mark.parametrize("kind", NIGHTS)
def test_only_the_latest_occurrence_waits_for_the_morning(kind):
    bins = RecurringTask("bins", 9, 5.4, 0.0, every=840.0, hours=Hours.read("05:20-06:01", BERLIN))
    tasks = night(kind, Tasks(recurring=(bins,)))
    assert [t.requested for t in tasks] == [600, 1440, 2280]
    assert Counter(t.status for t in tasks) == {"cancelled": 2, "done": 1}
    assert tasks[-1].requested + tasks[-1].response_time > OPENING
