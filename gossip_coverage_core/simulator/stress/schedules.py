"""What `stress` adds that goes by the time of day: hours of every kind, and wrong clocks."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

from ...scenario import RecurringTask, Scenario, TimedPriority, WrongClock
from ...scenario.hours import Hours, Timetable, local_time, read_date
from ...support.arrays import Corners
from .additions import with_some
from .site import box_on, position_of

_MOMENTS = {
    # The clocks go forward.
    ("Europe/Berlin", "2027-03-28T01:00Z"): 4,
    ("America/Santiago", "2027-09-05T04:00Z"): 2,
    # They go back. Hours of a few minutes then last for long, and so does the run.
    ("Europe/Berlin", "2027-10-31T01:00Z"): 1,
    ("Australia/Lord_Howe", "2027-04-03T15:00Z"): 1,
    # The hour ends that they have shown twice.
    ("America/New_York", "2027-11-07T07:00Z"): 3,
    ("Europe/Berlin", "2027-01-04T22:00"): 4,
    ("Asia/Kathmandu", "2027-01-11T00:00"): 3,
    ("UTC", "2028-01-01T00:00"): 2,
}
"""A storm takes in one of these, by its weight."""
_HOUR, _DAY = 3600.0, 86400.0
_CLOCK_ERRORS = (None, 300.0, -300.0, _HOUR, -_HOUR, 12 * _HOUR, -3 * _DAY, -9000 * _DAY)
_MINUTES_AFTER_THE_STORM = 2
"""Hours may begin so late, and so also find a fleet that has settled."""


def with_schedules(scenario: Scenario, rng: random.Random) -> Scenario:
    scenario = with_some(with_a_date(scenario, rng), SCHEDULES)
    return replace(scenario, duration=scenario.duration + 60 * _MINUTES_AFTER_THE_STORM)


def with_a_date(scenario: Scenario, rng: random.Random) -> Scenario:
    [(time_zone, moment)] = rng.choices(list(_MOMENTS), list(_MOMENTS.values()))
    starts_at = read_date(moment, time_zone, 0.0) - rng.randrange(int(scenario.duration))
    return replace(scenario, time_zone=time_zone, starts_at=starts_at)


def with_wrong_clocks(scenario: Scenario, rng: random.Random) -> Scenario:
    """Each is wrong in its own way, as clocks that agree can outvote a right one.

    Some are wrong from the start. One stays wrong only where two robots last that can outvote it.
    """
    if not scenario.time_zone:
        return scenario
    faults, names = scenario.faults, [robot.name for robot in scenario.robots]
    gone = {each.robot for each in faults.outages + faults.leaves + faults.lost}
    clocks: list[WrongClock] = []
    count = rng.randint(1, 2)
    for name, error in zip(rng.sample(names, count), rng.sample(_CLOCK_ERRORS, count), strict=True):
        may_stay_wrong = not clocks and len({*names} - gone - {name}) > 1
        duration = None if may_stay_wrong and rng.random() < 0.4 else rng.uniform(1, 400)
        at = rng.choice([0.0, rng.uniform(0, scenario.duration)])
        clocks.append(WrongClock(name, at, duration, error))
    return replace(scenario, faults=replace(faults, wrong_clocks=tuple(clocks)))


def _with_wards(scenario: Scenario, rng: random.Random) -> Scenario:
    if scenario.graph.xy is None:
        return scenario
    zones = {f"ward{k}": _room(scenario, rng) for k in range(rng.randint(1, 2))}
    return replace(scenario, zones=zones, zone_hours={z: _hours(scenario, rng) for z in zones})


def _with_timed_priorities(scenario: Scenario, rng: random.Random) -> Scenario:
    if scenario.graph.xy is None:
        return scenario
    priorities = tuple(
        TimedPriority(_room(scenario, rng), rng.choice([0.2, 3.0, 20.0]), _hours(scenario, rng))
        for _ in range(rng.randint(1, 2))
    )
    return replace(scenario, timed_priorities=priorities)


def _with_checkpoint_hours(scenario: Scenario, rng: random.Random) -> Scenario:
    points = tuple(
        replace(each, hours=rng.choice([None, _hours(scenario, rng), _all_but(scenario, rng)]))
        for each in scenario.checkpoints
    )
    return replace(scenario, checkpoints=points)


def _with_a_break(scenario: Scenario, rng: random.Random) -> Scenario:
    return replace(scenario, working_hours=_all_but(scenario, rng))


def _with_recurring_tasks(scenario: Scenario, rng: random.Random) -> Scenario:
    assert scenario.time_zone
    tasks = []
    for k, vertex in enumerate(rng.sample(range(scenario.graph.n), rng.randint(1, 2))):
        task = RecurringTask(f"round{k}", vertex, *position_of(scenario, vertex))
        if rng.random() < 0.5:
            times = [f"{_minute(scenario, rng):%H:%M}" for _ in range(rng.randint(1, 2))]
            task = replace(task, times=Timetable.read(times, scenario.time_zone))
        else:
            hours = rng.choice([None, _hours(scenario, rng)])
            task = replace(task, every=rng.choice([120.0, 300.0]), hours=hours)
        tasks.append(replace(task, action=rng.choice(["", "look"])))
    return replace(scenario, tasks=replace(scenario.tasks, recurring=tuple(tasks)))


SCHEDULES = (
    ("_wards", 0.7, _with_wards),
    ("_timed_priorities", 0.3, _with_timed_priorities),
    ("_checkpoint_hours", 0.8, _with_checkpoint_hours),
    ("_working_hours", 0.3, _with_a_break),
    ("_recurring_tasks", 0.5, _with_recurring_tasks),
)


def _room(scenario: Scenario, rng: random.Random) -> Corners:
    return box_on(scenario, rng, widest=1.8)


def _hours(scenario: Scenario, rng: random.Random) -> Hours:
    assert scenario.time_zone
    start, end = _some_minutes(scenario, rng)
    day = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")[start.weekday()]
    return Hours.read(f"{rng.choice(['', day])} {start:%H:%M}-{end:%H:%M}", scenario.time_zone)


def _all_but(scenario: Scenario, rng: random.Random) -> Hours:
    assert scenario.time_zone
    start, end = _some_minutes(scenario, rng)
    return Hours.read(f"{end:%H:%M}-{start:%H:%M}", scenario.time_zone)


def _some_minutes(scenario: Scenario, rng: random.Random) -> tuple[datetime, datetime]:
    """As the clocks show them. They may skip them in spring, or take an hour longer in autumn."""
    start = _minute(scenario, rng)
    return start, start + timedelta(minutes=rng.choice([1, 2, 3, 4, 6]))


def _minute(scenario: Scenario, rng: random.Random) -> datetime:
    assert scenario.time_zone
    assert scenario.starts_at
    seconds = rng.uniform(-60, scenario.duration + 60 * _MINUTES_AFTER_THE_STORM)
    return local_time(scenario.starts_at + seconds, scenario.time_zone)
