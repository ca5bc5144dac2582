"""Draws `tasks.learn`, and enough tasks for the fleet to learn from."""

import random
from dataclasses import replace

from ...graphs import paths
from ...scenario import Job, Scenario
from .site import position_of

_BUSY_SHARE = 0.9


def with_moving_demand(scenario: Scenario, rng: random.Random) -> Scenario:
    """Most tasks come from a tenth of the floor, and then from another. Some changes of scenario
    switch learning off, and so later ones may switch it on."""
    graph, places = scenario.graph, []
    for _ in range(2):
        nearest = paths.distances(graph, [rng.randrange(graph.n)]).argsort(kind="stable").tolist()
        busy = nearest[: max(graph.n // 10, 1)]
        for _ in range(rng.randint(25, 55)):
            places.append(rng.choice(busy if rng.random() < _BUSY_SHARE else nearest))
    times = sorted(rng.uniform(0, scenario.duration) for _ in places)
    jobs = tuple(Job(t, v, *position_of(scenario, v)) for t, v in zip(times, places, strict=True))
    changes = tuple(
        replace(each, scenario=with_learning(each.scenario, rng)) if rng.random() < 0.8 else each
        for each in scenario.faults.changes
    )
    faults, tasks = replace(scenario.faults, changes=changes), replace(scenario.tasks, jobs=jobs)
    return with_learning(replace(scenario, faults=faults, tasks=tasks), rng)


def with_learning(scenario: Scenario, rng: random.Random) -> Scenario:
    return replace(scenario, tasks=replace(scenario.tasks, learn=True))
