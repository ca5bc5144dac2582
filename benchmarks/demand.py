"""`tasks.learn` beside dispatchers that were told the demand, and beside a fleet that stays even.

All is in simulated time, so it is the same on any machine.
"""

import random
from dataclasses import replace
from functools import cache, cached_property
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.weighting import Weighting
from gossip_coverage_core.inputs import load_scenario, with_starts
from gossip_coverage_core.plan import Plan, plan_partition
from gossip_coverage_core.scenario import Job, Scenario, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.support.arrays import Floats

from .dispatchers import Bids, Pool, waits_in
from .manual import Part, Table, run_parts
from .measure import PUBLIC_MAPS, public_file

FILES = {**PUBLIC_MAPS, "store": "maps/aws_small_warehouse/map.yaml"}
FLEETS = ("store", 6), ("depot", 9), ("cumberland", 12), ("depot", 24)
SEEDS = range(3)
BEFORE, TO_FOLLOW, JUDGED = 120, 120, 200  # tasks
BUSY_FLOOR, BUSY_TASKS = 1 / 10, 4 / 5
SERVICE_TIME = 10.0
LOAD = 0.2
PLAN_SECONDS = 30.0
SETTINGS = {
    "network": True,
    "rule": "rebalance",
    "motion": "seek",
    "settled": "station",
    "share": True,
}


class Run(NamedTuple):
    wait: float
    """The mean, from a request until a robot is there."""
    still_after: int
    """How many tasks had come since the demand moved, when floor last changed hands."""


class Trial:
    """A fleet on even territories, and jobs whose demand moves after the first `BEFORE`."""

    def __init__(self, name: str, robots: int, seed: int, load: float, **settings: Any) -> None:
        """`load` is the share of their time that robots on even territories need for the jobs."""
        site, even = _site(name, robots)
        graph, rng = site.graph, random.Random(seed)
        rate = load * robots / (SERVICE_TIME + 2 * even.cost / site.robots[0].speed)
        first, second = two_demands(graph, rng)
        places = rng.choices(range(graph.n), first.tolist(), k=BEFORE)
        places += rng.choices(range(graph.n), second.tolist(), k=TO_FOLLOW + JUDGED)
        times = np.cumsum([rng.expovariate(rate) for _ in places]).tolist()
        settings = {**SETTINGS, **settings}
        jobs, share = tuple(map(Job, times, places)), settings.pop("share")
        tasks = Tasks(service_time=SERVICE_TIME, jobs=jobs, share=share)
        fleet = with_starts(site, even.centroids.tolist())
        self._scenario = replace(fleet, tasks=tasks, seed=seed, **settings)
        self._true_graph = Weighting(graph, second).on(graph)
        best = plan_partition(self._true_graph, robots, seconds=PLAN_SECONDS)
        self._stations = best.centroids.tolist()

    @cached_property
    def dispatcher_wait(self) -> float:
        """That of the better of the two, whose robots wait where it is best for the demand."""
        jobs = self._scenario.tasks.jobs
        each = (kind(self._scenario, self._stations).waits(jobs) for kind in (Bids, Pool))
        return min(fmean(waits[-JUDGED:]) for waits in each)

    def even(self) -> Run:
        return _run(self._scenario)

    def learning(self) -> Run:
        return _run(replace(self._scenario, tasks=replace(self._scenario.tasks, learn=True)))

    def told(self) -> Run:
        """The fleet has the later demand for its φ, and starts at the dispatcher's stations."""
        return _run(with_starts(replace(self._scenario, graph=self._true_graph), self._stations))

    def ratio(self, run: Run) -> float:
        return run.wait / self.dispatcher_wait


@cache
def _site(name: str, robots: int) -> tuple[Scenario, Plan]:
    site = load_scenario(public_file(FILES[name]), robots=robots)
    return site, plan_partition(site.graph, robots, seconds=PLAN_SECONDS)


def _run(scenario: Scenario) -> Run:
    result = simulate(scenario)
    assert result.converged
    waits = waits_in(result, SERVICE_TIME)[-JUDGED:]
    later = scenario.tasks.jobs[BEFORE:]
    return Run(fmean(waits), sum(job.time < result.sim_time for job in later))


def two_demands(graph: Graph, rng: random.Random) -> tuple[Floats, Floats]:
    """Each has a busy part around a random place, and the two parts do not overlap."""
    while True:
        parts = [_busy_part(graph, rng.randrange(graph.n)) for _ in range(2)]
        if not (parts[0] * parts[1]).any():
            quiet = [graph.phi - part for part in parts]
            first, second = (
                BUSY_TASKS * part / part.sum() + (1 - BUSY_TASKS) * rest / rest.sum()
                for part, rest in zip(parts, quiet, strict=True)
            )
            return first, second


def _busy_part(graph: Graph, centre: int) -> Floats:
    """The area of each vertex in it, and 0 elsewhere."""
    nearest = paths.distances(graph, [centre]).argsort(kind="stable")
    inside = nearest[graph.phi[nearest].cumsum() <= BUSY_FLOOR * graph.phi.sum()]
    return np.where(np.isin(np.arange(graph.n), inside), graph.phi, 0.0)


def follow() -> Table:
    """The wait from 120 tasks after the demand has moved. Target: 1.2 times the dispatcher's."""
    table = Table(
        "Map", "Robots", "Dispatcher", "Even centres", "`learn`", "Worst seed", "Still after"
    )
    for name, robots in FLEETS:
        trials = [Trial(name, robots, seed, LOAD) for seed in SEEDS]
        runs = [trial.learning() for trial in trials]
        ratios = list(map(Trial.ratio, trials, runs))
        table.add(
            name,
            robots,
            f"{fmean(trial.dispatcher_wait for trial in trials):.1f} s",
            f"{fmean(trial.ratio(trial.even()) for trial in trials):.2f}×",
            f"{fmean(ratios):.2f}×",
            f"{max(ratios):.2f}×",
            f"{max(run.still_after for run in runs)} tasks",
        )
    return table


def settings() -> Table:
    """The same with one setting changed, beside a fleet that was told the demand."""
    table = Table("Map", "With", "Load", "Even centres", "`learn`", "The fleet, if told")
    store, _, cumberland, _ = FLEETS
    for (name, robots), words, load, change in (
        (store, "no `share`", LOAD / 4, {"share": False}),
        (store, "no `share`", LOAD, {"share": False}),
        (store, "`rule: pairwise`", LOAD, {"rule": "pairwise"}),
        (cumberland, "`rule: pairwise`", LOAD, {"rule": "pairwise"}),
        (store, "short range", LOAD, {"network": False}),
    ):
        trials = [Trial(name, robots, seed, load, **change) for seed in SEEDS]
        fleets = Trial.even, Trial.learning, Trial.told
        means = (fmean(trial.ratio(run(trial)) for trial in trials) for run in fleets)
        table.add(name, words, load, *(f"{mean:.2f}×" for mean in means))
    return table


PARTS = [Part("demand", follow, "demand.md"), Part("demand", settings, "demand.md")]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
