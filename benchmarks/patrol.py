"""The figures of docs/patrol.md. All but `planning` are in simulated time."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.features.patrol.tours import plan_tour, sight_of
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario, with_starts
from gossip_coverage_core.scenario import Faults, Outage, Scenario
from gossip_coverage_core.simulator import Result, simulate
from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.support.arrays import Owners

from . import patrol_peers
from .measure import PUBLIC_MAPS, around, cpu_time, public_file, run_parts
from .patrol_peers import Visits

SEEDS = (1000, 1001, 1002)
BUILDINGS = {
    "house": ("maps/aws_small_house/map.yaml", 3),
    "depot": (PUBLIC_MAPS["depot"], 4),
    "Stata basement": ("maps/mit_stata_basement/basement_fixed.map.yaml", 4),
    "Cumberland": (PUBLIC_MAPS["cumberland"], 6),
    "Willow": (PUBLIC_MAPS["willow"], 6),
}
GRAPHS = {"cumberland": 6, "DIAG_floor1": 6}


class _Recorder:
    """Takes the run log's place, and keeps the visits."""

    def __init__(self) -> None:
        self.visits: Visits = []

    def visit(self, t: float, robot: int, vertex: int) -> None:
        self.visits.append((t, vertex))

    def __getattr__(self, name: str) -> object:
        return lambda *arguments: None


def _run(scenario: Scenario) -> tuple[Result, Visits]:
    recorder = _Recorder()
    return simulate(scenario, recorder), recorder.visits


def _idleness(scenario: Scenario, visits: Visits, start: float, end: float) -> tuple[float, float]:
    """The worst and the mean."""
    idleness = Idleness(scenario.graph, start, sight_of(scenario))
    for t, vertex in visits:
        if start <= t <= end:
            idleness.visit(t, vertex)
    return idleness.worst(end), idleness.mean(end)


def _sweep(scenario: Scenario, owner: Owners) -> float:
    largest = np.bincount(owner[owner >= 0]).max()
    return float(largest * scenario.graph.weights.mean() / scenario.robots[0].speed)


def _sites(*names: str) -> Iterator[tuple[str, Scenario]]:
    yield "lab", load_scenario("lab", settled="patrol", motion="seek")
    for name in names:
        if name in GRAPHS:
            file, robots = f"graphs/patrolling_sim/{name}.graph", GRAPHS[name]
            name = f"{name}.graph"
        else:
            file, robots = BUILDINGS[name]
        yield name, load_scenario(public_file(file), robots=robots, settled="patrol")


def waits() -> None:
    """The longest wait from the last trade on, in sweeps: worst of 3 runs. Targets: 1.6 and 0.6."""
    variants = {
        "radio": {},
        "network": {"network": True},
        "sight": {"sight": 3.0},
        "varied": {"vary_rounds": True},
    }
    for name, site in _sites(*BUILDINGS):
        figures, duration = [], 2 * silence_timeout(site)
        for variant, settings in variants.items():
            ratios = []
            for seed in SEEDS:
                scenario = replace(site, seed=seed, duration=duration, **settings)
                result, visits = _run(scenario)
                if result.sim_time > duration / 2:
                    result, visits = _run(replace(scenario, duration=result.sim_time + duration))
                both = _idleness(scenario, visits, result.sim_time, result.duration)
                ratios.append(np.divide(both, sweep := _sweep(scenario, result.owner)))
            worst, mean = np.max(ratios, axis=0)[0], np.mean(ratios, axis=0)[1]
            figures.append(f"{variant} {worst:.2f} (mean {mean:.2f})")
        print(f"{name}, {len(site.robots)} robots, {sweep:.0f} s: {', '.join(figures)}", flush=True)


def peers() -> None:
    """Worst / mean idleness in seconds, as the mean of 3 random starts."""
    for name, site in _sites("depot", *GRAPHS):
        figures = defaultdict(list)
        for seed in SEEDS:
            starts = random.Random(seed).sample(range(site.graph.n), len(site.robots))
            for key, value in _contest(replace(with_starts(site, starts), seed=seed)):
                figures[key].append(value)
        print(f"{name}, {site.graph.n} vertices, {len(site.robots)} robots")
        for key, values in figures.items():
            digits = 2 if "share" in key else 0
            means = (f"{fmean(column):.{digits}f}" for column in zip(*values, strict=True))
            print(f"  {key}: {' / '.join(means)}", flush=True)


def _contest(site: Scenario) -> Iterator[tuple[str, tuple[float, ...]]]:
    """Two timeouts to settle, and then three that count. The loss comes as those begin."""
    start, end = 2 * silence_timeout(site), 5 * silence_timeout(site)
    loss = Faults(outages=(Outage(site.robots[0].name, start),))
    for case, faults in (("whole", Faults()), ("one lost", loss)):
        scenario = replace(site, faults=faults, duration=end)
        result, radio = _run(scenario)
        if case == "whole":
            settled = result.owner
            yield from _balance(site, settled)
        runs = {"ours, radio": radio, "ours, network": _run(replace(scenario, network=True))[1]}
        for method, policy in {
            "greedy": patrol_peers.greedy(scenario, settled, result.owner),
            "reactive": patrol_peers.reactive(scenario),
            "AHPA": patrol_peers.ahpa(scenario, patrol_peers.nearest_neighbour),
            "AHPA, our tours": patrol_peers.ahpa(scenario, patrol_peers.our_tour),
        }.items():
            runs[method] = patrol_peers.drive(scenario, policy)
        for method, visits in runs.items():
            yield f"{case}, {method}", _idleness(scenario, visits, start, end)


def _balance(site: Scenario, owner: Owners) -> Iterator[tuple[str, tuple[float, ...]]]:
    laps = [plan_tour(site.graph, part).length for part in partition.territories(owner).values()]
    yield "the longest tour over an equal share", (max(laps) / fmean(laps),)
    whole = plan_tour(site.graph, np.arange(site.graph.n, dtype=np.int32)).length
    yield "all evenly spaced on one tour", (whole / len(laps) / site.robots[0].speed,)


def planning() -> None:
    """CPU time for a tour of 10,000 vertices of Willow. Target: under a second."""
    site = load_scenario(public_file(PUBLIC_MAPS["willow"]), cell_size=0.25, robots=1, sight=3.0)
    graph, region = site.graph, around(site.graph, site.graph.n // 2, 10_000)
    seconds, tour = cpu_time(lambda: plan_tour(graph, region), at_least=1.0)
    print(f"{region.size} vertices: {seconds:.2f} s, {tour.walk.size / region.size:.2f} sweeps")
    seeing, tour = cpu_time(lambda: plan_tour(graph, region, sight_of(replace(site))))
    sweeps = tour.walk.size / region.size
    print(f"with 3 m of sight: {seeing:.2f} s, {seeing / seconds:.1f}× that, {sweeps:.2f} sweeps")


if __name__ == "__main__":
    run_parts(__doc__, [planning, waits, peers])
