"""What `stress` adds to make robots less than ideal: slow turns, and work that goes wrong."""

import random
from dataclasses import replace

from ...scenario import Faults, LostSpell, Scenario


def with_real_robots(scenario: Scenario) -> Scenario:
    """Each addition has a random stream of its own, as in `site`. Turning slowly is no fault."""
    faults = (
        ("_slow_jobs", 0.3, _with_slow_jobs),
        ("_actions", 0.6, _with_bad_actions),
        ("_failed_drives", 0.25, _with_failed_drives),
        ("_stale_files", 0.5, _with_stale_files),
        ("_lost", 0.2, _with_lost_robots),
    )
    turns = ("_turn_rates", 0.3, _with_turn_rates)
    for stream, share, add in (turns, *(faults if scenario.faults != Faults() else ())):
        rng = random.Random(f"{scenario.seed} {stream}")
        if rng.random() < share:
            scenario = add(scenario, rng)
    return scenario


def _with_turn_rates(scenario: Scenario, rng: random.Random) -> Scenario:
    rates: list[float | None] = [0.7] if rng.random() < 0.6 else [None, 0.4, 0.7, 2.0]
    robots = tuple(replace(robot, turn_rate=rng.choice(rates)) for robot in scenario.robots)
    return replace(scenario, robots=robots)


def _with_slow_jobs(scenario: Scenario, rng: random.Random) -> Scenario:
    return replace(scenario, faults=replace(scenario.faults, job_time=rng.choice([1.0, 20.0])))


def _with_bad_actions(scenario: Scenario, rng: random.Random) -> Scenario:
    """Some answers come after their deadline."""
    faults = replace(
        scenario.faults,
        action_time=rng.choice([0.1, 1.3]) * scenario.tasks.deadline,
        failed_actions=rng.uniform(0, 0.5),
        unanswered_actions=rng.uniform(0, 0.5),
    )
    return replace(scenario, faults=faults)


def _with_failed_drives(scenario: Scenario, rng: random.Random) -> Scenario:
    """With batteries the storm is longer, as no robot needs a dock at first."""
    faults = replace(
        scenario.faults,
        failed_drives=rng.uniform(0, 0.2 if scenario.docks else 0.8),
        failed_dockings=rng.uniform(0, 0.5),
        until=scenario.duration,
    )
    return replace(scenario, faults=faults)


def _with_stale_files(scenario: Scenario, rng: random.Random) -> Scenario:
    outages = tuple(
        replace(each, lost_saves=rng.choice([1, 3, 10]))
        if each.keeps_state and each.duration
        else each
        for each in scenario.faults.outages
    )
    return replace(scenario, faults=replace(scenario.faults, outages=outages))


def _with_lost_robots(scenario: Scenario, rng: random.Random) -> Scenario:
    """A robot stays lost only where another stays at work, and nothing keeps the two apart.

    It stands still, so it could never get past a wall, or out of a dead zone that lasts.
    """
    faults, names = scenario.faults, [robot.name for robot in scenario.robots]
    gone = {each.robot for each in faults.outages if each.duration is None}
    gone |= {each.robot for each in faults.leaves}
    lasting_dead_zone = any(zone.duration is None for zone in faults.dead_zones)
    kept_apart = faults.blockages or faults.closures or lasting_dead_zone
    spells = []
    for name in rng.sample(names, rng.randint(1, 2)):
        may_stay_lost = {*names} - gone - {name} and not kept_apart
        duration = None if may_stay_lost and rng.random() < 0.3 else rng.uniform(1, 250)
        if duration is None:
            gone.add(name)
        at, unaware = rng.uniform(0, scenario.duration), rng.uniform(0, 30)
        spells.append(LostSpell(name, at, duration, unaware))
    closing = replace(scenario.closing, patience=rng.choice([5.0, scenario.closing.patience]))
    return replace(scenario, faults=replace(faults, lost=tuple(spells)), closing=closing)
