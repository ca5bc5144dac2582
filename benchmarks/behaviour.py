"""What the agent achieves in the simulator: seeking, tasks, frame loss and traffic.

All are in simulated time, so they are the same on any machine.
"""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean, stdev

import numpy as np

from gossip_coverage_core import Graph
from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario, with_starts
from gossip_coverage_core.scenario import Faults, Robot, Scenario, Tasks
from gossip_coverage_core.simulator import InvariantError, simulate

from .manual import Part, Table, run_parts
from .measure import PUBLIC_MAPS, public_file

SEEDS = range(1000, 1100)
"""Apart from the low seeds that the tests use."""
HOUR = 3600.0


def sites(*public: str) -> Iterator[tuple[str, Scenario]]:
    """`lab`, and nine robots on each of these public maps."""
    yield "lab", load_scenario("lab")
    for name in public:
        yield name, load_scenario(public_file(PUBLIC_MAPS[name]), robots=9)


def scattered(scenario: Scenario) -> Scenario:
    rng = random.Random(scenario.seed)
    return with_starts(scenario, rng.sample(range(scenario.graph.n), len(scenario.robots)))


def mean_and_error(values: Iterable[float], digits: int) -> str:
    numbers = list(values)
    error = 1.96 * stdev(numbers) / math.sqrt(len(numbers))
    return f"{fmean(numbers):,.{digits}f} ± {error:,.{digits}f}"


def seek() -> Table:
    """Time to converge and final cost, with 95% bounds. Target: 3× sooner, at no worse cost."""
    table = Table("Map", "Start", "Seeds", "`boundary`", "`seek`", "Sooner by")
    for name, site in sites("depot"):
        bunched = [replace(site, seed=seed) for seed in SEEDS]
        for start, scenarios in (("bunched", bunched), ("scattered", map(scattered, bunched[:40]))):
            trials = list(scenarios)
            means, cells = [], []
            for motion in ("boundary", "seek"):
                results = [simulate(replace(trial, motion=motion)) for trial in trials]
                means.append(fmean(result.sim_time for result in results))
                cells.append(
                    f"{mean_and_error((result.sim_time for result in results), 0)} s, "
                    f"{mean_and_error((result.cost for result in results), 3)} m"
                )
            table.add(name, start, len(trials), *cells, f"{means[0] / means[1]:.1f}×")
    return table


def settled(site: Scenario) -> Scenario:
    """The same fleet, starting from a pairwise-optimal partition."""
    result = simulate(replace(site, motion="seek"))
    return replace(with_starts(site, result.centroids), initial_owner=result.owner)


def station() -> Table:
    """Mean drive to a task from `station`, at one task in 100 s for 50 hours."""
    table = Table("Map", "H_expected", "Mean drive to a task", "Mean response time")
    for name, site in sites("depot"):
        fleet = replace(settled(site), motion="seek", settled="station", duration=50 * HOUR)
        result = simulate(replace(fleet, tasks=Tasks(rate=0.01)))
        distance = mean_and_error((record.distance or 0 for record in result.tasks), 2)
        response = fmean(record.response_time or 0 for record in result.tasks)
        table.add(name, f"{result.cost:.2f} m", f"{distance} m", f"{response:.1f} s")
    return table


def loss() -> Table:
    """Vertex-time that no robot claims, at 30% loss, up to convergence. Target: under 1%."""
    table = Table("Map", "`motion`", "Runs", "Unclaimed, mean", "Unclaimed, worst run")
    for name, site in sites("depot"):
        for motion in ("boundary", "seek"):
            lossy = replace(site, motion=motion, faults=Faults(loss=0.3))
            shares = [simulate(replace(lossy, seed=seed)).unclaimed_share for seed in SEEDS[:20]]
            table.add(
                name, f"`{motion}`", len(shares), f"{fmean(shares):.3%}", f"{max(shares):.3%}"
            )
    return table


def timeout() -> Table:
    """Runs of 6 hours with no faults in which the default timeout fired. Target: none."""
    behaviours = [
        ("uniform", "roam"),
        ("boundary", "roam"),
        ("seek", "station"),
        ("seek", "patrol"),
    ]
    table = Table("Map", "Default `timeout`", "Runs", "Runs with a false takeover")
    for name, site in sites(*PUBLIC_MAPS):
        fired, seeds = 0, SEEDS[:2]
        for motion, mode in behaviours:
            for seed in seeds:
                try:
                    simulate(
                        replace(site, motion=motion, settled=mode, seed=seed, duration=6 * HOUR)
                    )
                except InvariantError:
                    fired += 1
        runs = len(behaviours) * len(seeds)
        table.add(name, f"{silence_timeout(site):,.0f} s", runs, fired)
    return table


def traffic() -> Table:
    """Bytes per meeting in the first 5 minutes, 64 vertices a robot. Target: under 2× apart."""
    table = Table("Robots", "Bytes per meeting")
    for rows, columns in ((5, 6), (15, 20)):
        ids = np.arange(rows * columns * 64).reshape(rows * 8, columns * 8)
        across = np.column_stack((ids[:, :-1].ravel(), ids[:, 1:].ravel()))
        down = np.column_stack((ids[:-1].ravel(), ids[1:].ravel()))
        graph = Graph.from_edges(ids.size, np.vstack((across, down)), 0.6)
        starts = random.Random(0).sample(range(graph.n), rows * columns)
        robots = tuple(Robot(i, f"robot{i}", start) for i, start in enumerate(starts))
        owner = partition.voronoi(graph, np.array(starts, np.int32))
        result = simulate(Scenario("open floor", graph, robots, owner, time_limit=300.0))
        table.add(len(robots), f"{result.bytes_per_meeting:,.0f}")
    return table


PARTS = [
    Part("behaviour", seek, "behaviour.md"),
    Part("behaviour", station, "tasks.md"),
    Part("behaviour", loss, "guarantees.md"),
    Part("behaviour", timeout, "guarantees.md"),
    Part("behaviour", traffic, "guarantees.md"),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
