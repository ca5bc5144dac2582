"""`tasks.share` beside two central dispatchers, and beside a fleet that does not share.

All but `stage` is in simulated time, so it is the same on any machine.
"""

import random
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, chain
from pathlib import Path
from statistics import fmean

import numpy as np

from gossip_coverage_core.agent.events import Event, Received
from gossip_coverage_core.inputs import load_scenario, with_starts
from gossip_coverage_core.scenario import Job, Scenario, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.simulation import Simulation

from .dispatchers import Bids, Pool, waits_in
from .manual import Part, Table, run_parts
from .measure import PUBLIC_MAPS, public_file

FILES = {
    **PUBLIC_MAPS,
    "store": "maps/aws_small_warehouse/map.yaml",
    "university": "maps/jsk_eng2/eng2-7f.yaml",
}
FLEETS = ("store", 6), ("university", 8), ("depot", 12), ("cumberland", 20), ("willow", 30)
LOADS = 0.2, 0.5, 0.75
SERVICE_TIME, TASKS = 30.0, 500
STAGE_SERVICE_TIME, STAGE_TASKS = 10.0, 40


@dataclass(frozen=True)
class Fleet:
    """On a network. Its robots start at the stations that rebalancing has found for them."""

    scenario: Scenario
    stations: list[int]
    mean_drive: float
    """Seconds, from the nearest station to a task."""

    @classmethod
    def settle(cls, site: Scenario) -> "Fleet":
        site = replace(site, network=True, motion="seek", settled="station")
        result = simulate(replace(site, rule="rebalance"))
        stations = [int(each) for each in result.centroids]
        scenario = replace(with_starts(site, stations), initial_owner=result.owner)
        return cls(scenario, stations, result.cost / site.robots[0].speed)

    def at_load(
        self, load: float, seed: int, count: int = TASKS, service_time: float = SERVICE_TIME
    ) -> Scenario:
        """The load is the share of their time that robots need to drive out, serve and return."""
        rng, graph = random.Random(seed), self.scenario.graph
        assert graph.xy is not None
        rate = load * len(self.stations) / (service_time + 2 * self.mean_drive)
        times = accumulate(rng.expovariate(rate) for _ in range(count))
        places = rng.choices(range(graph.n), k=count)
        jobs = tuple(Job(t, v, *graph.xy[v].tolist()) for t, v in zip(times, places, strict=True))
        tasks = Tasks(service_time=service_time, jobs=jobs, share=True)
        return replace(self.scenario, tasks=tasks, seed=seed)


@cache
def fleet_on(name: str, robots: int) -> Fleet:
    return Fleet.settle(load_scenario(public_file(FILES[name]), robots=robots))


def unshared(scenario: Scenario) -> Scenario:
    """With queues that refuse nothing, as a refused task would have no wait to count."""
    return replace(scenario, tasks=replace(scenario.tasks, share=False, queue_limit=TASKS))


def mean_and_p95(runs: Iterable[list[float]]) -> tuple[float, float]:
    waits = list(chain.from_iterable(runs))
    return fmean(waits), float(np.quantile(waits, 0.95))


def of_the_fleet(runs: Iterable[Scenario]) -> tuple[float, float]:
    return mean_and_p95(waits_in(simulate(run), SERVICE_TIME) for run in runs)


def seconds(figures: tuple[float, float]) -> str:
    return "{:,.1f} / {:,.0f}".format(*figures)


def cases(
    fleets: Iterable[tuple[str, int]], seeds: int
) -> Iterator[tuple[str, float, Fleet, list[Scenario]]]:
    for name, robots in fleets:
        fleet = fleet_on(name, robots)
        for load in LOADS:
            runs = [fleet.at_load(load, seed) for seed in range(seeds)]
            yield f"{name}, {robots}", load, fleet, runs


def network() -> Table:
    """Mean wait / 95th percentile (targets: 1.1 and 1.3 times the better dispatcher's)"""
    table = Table("Map, robots", "Load", "No sharing", "Bids", "Pool", "Sharing", "To the better")
    for name, load, fleet, runs in cases(FLEETS, seeds=2):
        central = [
            mean_and_p95(kind(run, fleet.stations).waits(run.tasks.jobs) for run in runs)
            for kind in (Bids, Pool)
        ]
        alone, shared = of_the_fleet(map(unshared, runs)), of_the_fleet(runs)
        ratios = "{:.2f} / {:.2f}".format(*np.divide(shared, np.min(central, axis=0)))
        table.add(name, load, *map(seconds, (alone, *central, shared)), ratios)
    return table


def short_range() -> Table:
    """Mean wait / 95th percentile at the default range (target: never worse)"""
    table = Table("Map, robots", "Load", "No sharing", "Sharing", "Ratio")
    for name, load, _, on_a_network in cases(FLEETS[:3], seeds=6):
        runs = [replace(run, network=False) for run in on_a_network]
        alone, shared = of_the_fleet(map(unshared, runs)), of_the_fleet(runs)
        ratios = "{:.2f} / {:.2f}".format(*np.divide(shared, alone))
        table.add(name, load, seconds(alone), seconds(shared), ratios)
    return table


def traffic_for_a_task(scenario: Scenario) -> str:
    sizes = []

    def note(_: object, event: Event) -> None:
        if isinstance(event, Received):
            sizes.append(len(event.frame))

    simulation = Simulation(scenario)
    simulation.watchers.append(note)
    tasks = len(simulation.run().tasks)
    return f"{len(sizes) / tasks:.0f} frames, {sum(sizes) / tasks / 1000:.0f} kB"


def frames() -> Table:
    """All traffic over all tasks, on willow at a load of 0.5, as the fleet grows"""
    table = Table("Robots", "No sharing", "Sharing")
    for robots in (6, 15, 30, 60):
        run = fleet_on("willow", robots).at_load(0.5, seed=0)
        table.add(robots, traffic_for_a_task(unshared(run)), traffic_for_a_task(run))
    return table


def stage() -> Table:
    """Four robots on a stock DWB in Stage, beside the simulator with the same tasks"""
    from .driving import site  # These two need ROS.
    from .stage_run import run_in_stage

    fleet = Fleet.settle(site("store"))
    run = fleet.at_load(0.5, seed=0, count=STAGE_TASKS, service_time=STAGE_SERVICE_TIME)
    run = replace(run, initial_owner=with_starts(run, fleet.stations).initial_owner)
    result = simulate(run)
    on_nav2 = replace(run, tasks=replace(run.tasks, jobs=()))
    with tempfile.TemporaryDirectory() as folder:
        real = run_in_stage(on_nav2, "dwb", result.duration + 120, Path(folder), result.tasks)
    table = Table("", "Done", "Mean wait / 95th percentile")
    in_stage = [each - STAGE_SERVICE_TIME for each in real.response_times.values()]
    for name, waits in (
        ("Stage, sharing", in_stage),
        ("Simulator, sharing", waits_in(result, STAGE_SERVICE_TIME)),
        ("Simulator, no sharing", waits_in(simulate(unshared(run)), STAGE_SERVICE_TIME)),
    ):
        table.add(name, f"{len(waits)} of {STAGE_TASKS}", seconds(mean_and_p95([waits])))
    return table


PARTS = [Part("sharing", run, "sharing.md") for run in (network, short_range, frames, stage)]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
