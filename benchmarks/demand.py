"""`tasks.learn` beside dispatchers that were told the demand, and beside a fleet that stays even.

All is in simulated time, so it is the same on any machine.
"""

import random
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.weighting import Weighting
from gossip_coverage_core.inputs import load_scenario, with_starts
from gossip_coverage_core.plan import Plan, plan_partition
from gossip_coverage_core.scenario import Job, Scenario, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.support.arrays import Floats

from .dispatchers import Bids, Pool
from .measure import PUBLIC_MAPS, public_file

FILES = {**PUBLIC_MAPS, "store": "maps/aws_small_warehouse/map.yaml"}
FLEETS = ("store", 6), ("depot", 9), ("cumberland", 12), ("willow", 20)
SEEDS = range(3)
BEFORE, TO_FOLLOW, JUDGED = 120, 120, 200  # tasks
BUSY_FLOOR, BUSY_TASKS = 1 / 10, 4 / 5
SERVICE_TIME = 10.0
PLAN_SECONDS = 2.0


@dataclass(frozen=True)
class Trial:
    """A fleet on even territories, and jobs whose demand moves after the first `BEFORE`."""

    scenario: Scenario
    told: Plan
    """For the demand after the move."""

    @classmethod
    def of(cls, name: str, robots: int, seed: int, load: float) -> "Trial":
        """`load` is the share of their time that robots on even territories need for the jobs."""
        site = load_scenario(public_file(FILES[name]), robots=robots)
        graph, rng = site.graph, random.Random(seed)
        even = plan_partition(graph, robots, seconds=PLAN_SECONDS)
        rate = load * robots / (SERVICE_TIME + 2 * even.cost / site.robots[0].speed)
        first, second = two_demands(graph, rng)
        places = rng.choices(range(graph.n), first.tolist(), k=BEFORE)
        places += rng.choices(range(graph.n), second.tolist(), k=TO_FOLLOW + JUDGED)
        times = np.cumsum([rng.expovariate(rate) for _ in places]).tolist()
        tasks = Tasks(service_time=SERVICE_TIME, jobs=tuple(map(Job, times, places)), learn=True)
        scenario = replace(
            with_starts(site, even.centroids.tolist()),
            network=True,
            rule="rebalance",
            motion="seek",
            settled="station",
            tasks=tasks,
            seed=seed,
        )
        weighted = Weighting(graph, second).on(graph)
        return cls(scenario, plan_partition(weighted, robots, seconds=PLAN_SECONDS))

    def dispatcher_wait(self) -> float:
        """That of the better of the two, with its robots waiting where is best for the demand."""
        stations, jobs = self.told.centroids.tolist(), self.scenario.tasks.jobs
        each = (kind(self.scenario, stations).waits(jobs) for kind in (Bids, Pool))
        return min(fmean(waits[-JUDGED:]) for waits in each)

    def run(self, *, learn: bool = True, share: bool = False, **settings: object) -> "Run":
        tasks = replace(self.scenario.tasks, learn=learn, share=share)
        result = simulate(replace(self.scenario, tasks=tasks, **settings))
        assert result.converged
        waits = [record.response_time - SERVICE_TIME for record in result.tasks[-JUDGED:]]
        return Run(fmean(waits), sum(job.time < result.sim_time for job in tasks.jobs[BEFORE:]))


@dataclass(frozen=True)
class Run:
    wait: float
    still_after: int
    """How many tasks had come since the demand moved, when floor last changed hands."""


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
