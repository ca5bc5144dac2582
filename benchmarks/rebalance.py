"""`rule: rebalance` beside Lloyd, the pairwise rule, FasterPAM and the central planner."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path
from statistics import fmean
from unittest import mock

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse.csgraph import shortest_path

from gossip_coverage.drawing.figures import save_figure
from gossip_coverage_core import Graph
from gossip_coverage_core.agent.travel import crossing_time
from gossip_coverage_core.features.rebalancing import known_posts
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.graphs.partition import travel_time
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.plan import Plan, plan_partition
from gossip_coverage_core.scenario import Battery, Dock, Scenario, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.simulation import Simulation

from .manual import Part, Picture, Table, run_parts
from .measure import PUBLIC_MAPS, percent, public_file, require_kmedoids
from .pmed import load_problem

SEEDS = range(4)
PLAN_SECONDS, MIXED_PLAN_SECONDS = 30.0, 300.0
CHART = Path("runs/rebalance.png")
FILES = {
    **PUBLIC_MAPS,
    "house": "maps/aws_small_house/map.yaml",
    "store": "maps/aws_small_warehouse/map.yaml",
    "eng2": "maps/jsk_eng2/eng2-7f.yaml",
    "stata": "maps/mit_stata_basement/basement_fixed.map.yaml",
    "go2": "maps/go2_building/floor_1.yaml",
}
FLEETS = (
    ("lab", 9),
    ("depot", 9),
    ("store", 9),
    ("house", 12),
    ("cumberland", 16),
    ("willow", 20),
    ("campus", 30),
)
SHIFTS = ("lab", 9, 20), ("lab", 9, 50), ("cumberland", 16, 20), ("campus", 30, 20)
MIXED_FLEETS = (
    ("house", 12, (1, 1.5, 3)),
    ("depot", 9, (1, 2)),
    ("cumberland", 16, (3, *[1] * 15)),
    ("willow", 20, (1, 1.5, 3)),
    ("eng2", 10, tuple(1 + k / 6 for k in range(10))),
    ("stata", 12, (1, 1, 2)),
    ("go2", 14, (1, 3)),
)
"""Robots take these multiples of the usual speed in turn."""
RULES = "pairwise", "rebalance"
MARKS = {
    "Lloyd": ("#c0362c", "x"),
    "pairwise": ("#a2a9b5", "o"),
    "FasterPAM": ("#232833", "|"),
    "rebalance": ("#2563eb", "o"),
}


@dataclass(frozen=True)
class Run:
    curve: list[tuple[float, float]]
    """The time of each change, and the cost after it."""
    end: float
    """When no move was pending any more."""
    driven: float
    """Metres up to then, and on to the centroids: a bunch may converge before it sets out."""

    @property
    def cost(self) -> float:
        return self.curve[-1][1]

    @property
    def last_change(self) -> float:
        return self.curve[-1][0]

    @property
    def rise(self) -> float:
        """The most that the cost stood above an earlier one, as a share."""
        costs = np.array([cost for _, cost in self.curve])
        return float((costs / np.minimum.accumulate(costs)).max() - 1)

    def time_to(self, target: float) -> float:
        """From when the cost stays at or below this."""
        above = [k for k, (_, cost) in enumerate(self.curve) if cost > target * (1 + 1e-9)]
        times = [*(time for time, _ in self.curve), math.inf]
        return times[max(above, default=-1) + 1]


class _Watched(Simulation):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._curve = [(0.0, self._tally.referee.cost)]

    def mean_cost(self) -> float:
        """Over the run's time, whether or not it converges."""
        end = self.run().duration
        times, costs = zip(*self._curve, strict=True)
        return float(np.average(costs, weights=np.diff([*times, end])))

    def watch(self) -> Run:
        result = self.run()
        assert result.converged
        bodies, graph = [host.body for host in self.fleet.hosts.values()], self._scenario.graph
        driven = sum(
            body.odometer + paths.distances(graph, [body.vertex])[centroid]
            for body, centroid in zip(bodies, result.centroids, strict=True)
        )
        return Run(self._curve, result.duration, driven)

    def _end_instant(self) -> None:
        super()._end_instant()
        if not math.isclose(cost := self._tally.referee.cost, self._curve[-1][1]):
            self._curve.append((self._timeline.now, cost))


def watch(scenario: Scenario) -> Run:
    return _Watched(scenario).watch()


def plan_for(scenario: Scenario) -> Plan:
    return plan_partition(scenario.graph, len(scenario.robots), seconds=PLAN_SECONDS)


def fasterpam(graph: Graph, count: int) -> float:
    """The mean cost over the seeds. It is given all distances, which no robot has."""
    import kmedoids  # GPL, so it is installed for this comparison alone.

    costs = shortest_path(graph.matrix).astype(np.float32) * graph.phi[:, None].astype(np.float32)
    losses = (kmedoids.fasterpam(costs, count, n_cpu=1, random_state=seed).loss for seed in SEEDS)
    return fmean(losses) / float(graph.phi.sum())


def starts_of(name: str, count: int, **settings: object) -> list[Scenario]:
    """All seek, which is the pairwise rule's fastest motion."""
    source = public_file(FILES[name]) if name in FILES else name
    return [load_scenario(source, robots=count, seed=s, motion="seek", **settings) for s in SEEDS]


def maps() -> list[Table | Picture]:
    """Cost above the plan (target: 0.5%); times (no later than pairwise, and within 3 times)"""
    require_kmedoids()
    costs = Table(
        "Map",
        "Robots",
        *MARKS,
        "rebalance, worst seed",
        "Lower bound",
        title="The final cost, above that of the plan:",
    )
    times = Table(
        "Map",
        "pairwise: last change",
        "rebalance: as good",
        "rebalance: last change",
        "rebalance: converged",
        "pairwise: driven",
        "rebalance: driven",
        "Highest rise",
        title="Times and distances on the way:",
    )
    excesses = {}
    for name, count in FLEETS:
        starts = starts_of(name, count)
        plan = plan_for(starts[0])
        old = [watch(start) for start in starts]
        new = [watch(replace(start, rule="rebalance")) for start in starts]
        means = (
            fmean(simulate(replace(start, rule="lloyd")).cost for start in starts),
            fmean(run.cost for run in old),
            fasterpam(starts[0].graph, count),
            fmean(run.cost for run in new),
        )
        excesses[f"{name}, {count} robots"] = [mean / plan.cost - 1 for mean in means]
        shown = (*means, max(run.cost for run in new), plan.lower_bound or math.nan)
        costs.add(name, count, *(percent(cost / plan.cost - 1, 2) for cost in shown))
        times.add(name, *_times(old, new))
    draw(excesses)
    return [costs, times, Picture(CHART, "rebalance.png")]


def _times(old: Sequence[Run], new: Sequence[Run]) -> list[str]:
    target = fmean(run.cost for run in old)
    seconds = (
        fmean(run.last_change for run in old),
        fmean(run.time_to(target) for run in new),
        fmean(run.last_change for run in new),
        fmean(run.end for run in new),
    )
    return [
        *(f"{each:,.0f} s" for each in seconds),
        *(f"{fmean(run.driven for run in runs):,.0f} m" for runs in (old, new)),
        f"{max(run.rise for run in new):.0%}",
    ]


def draw(excesses: dict[str, list[float]]) -> None:
    figure = Figure(figsize=(7.5, 3.1), dpi=100)
    axes = figure.subplots()
    for column, (label, (colour, marker)) in enumerate(MARKS.items()):
        percents = [100 * max(row[column], 0) for row in excesses.values()]
        axes.plot(percents, list(excesses), marker, color=colour, label=label, clip_on=False)
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks(ticks := [0, 0.5, 1, 3, 10, 30, 100], [f"{tick}%" for tick in ticks])
    axes.set(xlim=(-0.06, None), xlabel="mean final cost above the central plan")
    axes.invert_yaxis()
    axes.grid(color="#e6e8ec")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(ncol=len(MARKS), frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1))
    save_figure(figure, CHART)


def network() -> Table:
    """Nine robots with `r_comm: network`: time to stay within 1% of the plan (target: 120 s)"""
    table = Table("Map", "Mean", "Worst seed")
    for name in ("lab", "depot", "willow"):
        starts = starts_of(name, 9, r_comm="network", rule="rebalance")
        target = 1.01 * plan_for(starts[0]).cost
        times = [watch(start).time_to(target) for start in starts]
        table.add(name, f"{fmean(times):.0f} s", f"{max(times):.0f} s")
    return table


def with_speeds(scenario: Scenario, factors: Sequence[float]) -> Scenario:
    robots = (replace(r, speed=r.speed * f) for r, f in zip(scenario.robots, cycle(factors)))
    return replace(scenario, robots=tuple(robots))


def mixed() -> Table:
    """Mixed speeds: travel time above that of a plan that knows them (target: 2%)"""
    table = Table(
        "Map",
        "Robots",
        "Speeds",
        "pairwise",
        "rebalance",
        "Worst run",
        "Last change",
        "Lower bound",
    )
    for name, count, factors in MIXED_FLEETS:
        starts = [*starts_of(name, count)[:1], starts_of(name, count, r_comm="network")[1]]
        starts = [with_speeds(start, factors) for start in starts]
        graph, speeds = starts[0].graph, [robot.speed for robot in starts[0].robots]
        plan = plan_partition(graph, count, speeds=speeds, seconds=MIXED_PLAN_SECONDS)
        old, new = ([simulate(replace(start, rule=rule)) for start in starts] for rule in RULES)
        assert all(run.converged for run in old + new)
        before, after = ([travel_time(graph, r.owner, speeds) for r in runs] for runs in (old, new))
        shown = fmean(before), fmean(after), max(after), plan.travel_time_bound or math.nan
        *excesses, bound = (percent(time / plan.travel_time - 1, 2) for time in shown)
        kinds = f"{len(set(factors))}, up to {max(factors):g}:1"
        table.add(name, count, kinds, *excesses, f"{max(r.sim_time for r in new):,.0f} s", bound)
    return table


def faster() -> Table:
    """Mean response to tasks, as robots are made twice as fast (target: never longer)"""
    table = Table("Map", "Robots", "None faster", "One", "Half", "Half, with pairwise")
    for name, count in (("house", 6), ("depot", 8), ("eng2", 10)):
        tasks = Tasks(count / 100, service_time=30.0)
        starts = starts_of(name, count, r_comm="network", rule="rebalance")
        starts = [replace(each, settled="station", tasks=tasks, duration=3600.0) for each in starts]
        fleets = [
            [with_speeds(start, factors) for start in starts]
            for factors in ([1], [2, *[1] * count], [2, 1])
        ]
        fleets.append([replace(start, rule="pairwise") for start in fleets[-1]])
        table.add(name, count, *(f"{fmean(map(_response, fleet)):.1f} s" for fleet in fleets))
    return table


def _response(scenario: Scenario) -> float:
    times = (record.response_time for record in simulate(scenario).tasks)
    return fmean(time for time in times if time is not None)


def with_batteries(scenario: Scenario, crossings: float) -> Scenario:
    """Three batteries' time, with a dock at a random vertex for every third robot."""
    runtime, xy = crossings * crossing_time(scenario), scenario.graph.xy
    assert xy is not None
    robots = tuple(replace(r, battery=Battery(runtime, runtime / 6)) for r in scenario.robots)
    places = random.Random(scenario.seed).sample(range(len(xy)), len(robots) // 3)
    docks = tuple(Dock(f"dock{v}", v, (float(xy[v, 0]), float(xy[v, 1]), 0.0)) for v in places)
    fleet = replace(scenario, robots=robots, docks=docks, settled="station")
    return replace(fleet, duration=3 * runtime, time_limit=1.0)


def batteries() -> Table:
    """Mean cost over a shift against pairwise, by how many crossings of the map a battery lasts"""
    table = Table(
        "Map",
        "Robots",
        "Crossings that a battery lasts",
        "rebalance",
        "If it kept its posts all day",
    )
    for name, count, crossings in SHIFTS:
        fleet = with_batteries(starts_of(name, count)[0], crossings)
        pairwise, usual = (_Watched(replace(fleet, rule=r)).mean_cost() for r in RULES)
        with mock.patch.object(known_posts, "robots_leave_too_often", return_value=False):
            always = _Watched(replace(fleet, rule="rebalance")).mean_cost()
        table.add(
            name, count, crossings, *(percent(c / pairwise - 1, 1, "+") for c in (usual, always))
        )
    return table


def pmed() -> Table:
    """pmed1 to pmed15, one seed each: cost above the proven optimum (target: a mean of 0.5%)"""
    table, excesses = Table("Problem", "Robots", "Cost above the optimum"), []
    for number in range(1, 16):
        result = simulate(
            load_scenario(public_file(f"graphs/pmed/pmed{number}.txt"), rule="rebalance")
        )
        assert result.converged
        excesses.append(result.cost / load_problem(number)[2] - 1)
        table.add(f"pmed{number}", len(result.robots), percent(excesses[-1], 2))
    table.add("Mean", "", percent(fmean(excesses), 2))
    return table


PARTS = [
    Part("rebalance", maps, "rebalance.md"),
    Part("rebalance", network, "rebalance.md"),
    Part("rebalance", mixed, "rebalance.md"),
    Part("rebalance", faster, "rebalance.md"),
    Part("rebalance", batteries, "rebalance.md"),
    Part("rebalance", pmed, "rebalance.md"),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
