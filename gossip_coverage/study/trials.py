"""Runs the trials. Each is a seeded simulation, so it does not matter which worker takes it."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from gossip_coverage_core.agent.working_speed import working_speed
from gossip_coverage_core.graphs.partition import travel_time
from gossip_coverage_core.inputs import with_starts
from gossip_coverage_core.inputs.checks.settings import check_rebalancing
from gossip_coverage_core.inputs.checks.warning_list import warn_of_no_effect
from gossip_coverage_core.scenario import Faults, RuleName, Scenario, Tasks
from gossip_coverage_core.simulator import simulate

from .workers import run_all

PAPER_RULES: tuple[RuleName, ...] = ("pairwise", "gossip-lloyd", "lloyd")
RULES: tuple[RuleName, ...] = (*PAPER_RULES, "rebalance")

_OF_THE_FLEETS_SIZE = ("outages", "joins", "leaves", "lost", "changes")
"""Costs compare only among fleets of one size, so no robot comes or goes."""


@dataclass(frozen=True)
class Trial:
    start: int
    """Which set of starting places, counted from 0."""
    rule: RuleName
    seed: int
    initial_cost: float
    cost: float | None
    """None where the trial ended with no partition, as when batteries had run flat."""
    converged: bool
    sim_time: float
    meetings: int
    exchanges: int
    travel_time: float | None = None
    """What a fleet of mixed speeds minimises, in seconds. Only for one that has converged."""


def random_starts(scenario: Scenario, count: int) -> list[Scenario]:
    """The fleet on distinct vertices drawn uniformly, `count` times over (Fig. 10)."""
    rng = random.Random(f"{scenario.seed} starts")
    vertices, robots = range(scenario.graph.n), len(scenario.robots)
    return [with_starts(scenario, rng.sample(vertices, robots)) for _ in range(count)]


def mixed_speeds(scenario: Scenario) -> list[float] | None:
    """The working speeds, which judge every rule alike. None where all are equal."""
    fleet = replace(scenario, rule="rebalance")
    speeds = [working_speed(fleet, robot.speed) for robot in fleet.robots]
    return speeds if len(set(speeds)) > 1 else None


def run_trials(
    starts: Sequence[Scenario], count: int, jobs: int = -1, rules: Sequence[RuleName] = RULES
) -> list[Trial]:
    """From each start: `count` trials of each gossip rule, and one of Lloyd, which is not random.

    Workers come from the active joblib back end. `jobs` is -1 for all of them.
    """
    if "rebalance" in rules:
        check_rebalancing(replace(starts[0], rule="rebalance"))
    unused = [f"faults.{key}" for key in _OF_THE_FLEETS_SIZE if getattr(starts[0].faults, key)]
    warn_of_no_effect(
        unused
        + ["duration"] * bool(starts[0].duration)
        + ["tasks.file"] * bool(starts[0].tasks.jobs),
        "a trial keeps its whole fleet, and ends when that has converged",
        "use `simulate`",
    )
    work = [
        (start, variant, mixed_speeds(scenario))
        for start, scenario in enumerate(starts)
        for rule in rules
        for variant in _variants(scenario, rule, count)
    ]
    return run_all(_run, work, jobs, "trials")


def _variants(scenario: Scenario, rule: RuleName, count: int) -> list[Scenario]:
    # The map stays behind, as it is large and the simulator needs only the graph.
    none: dict[str, Any] = dict.fromkeys(_OF_THE_FLEETS_SIZE, ())
    radio_faults = replace(scenario.faults, **none)
    tasks = replace(scenario.tasks, jobs=())
    scenario = replace(scenario, floor=None, duration=0.0, faults=radio_faults, tasks=tasks)
    if rule == "lloyd":
        return [replace(scenario, rule=rule, faults=Faults(), tasks=Tasks())]
    return [replace(scenario, rule=rule, seed=scenario.seed + trial) for trial in range(count)]


def _run(start: int, scenario: Scenario, speeds: list[float] | None) -> Trial:
    result = simulate(scenario, ends_shift=False)
    is_partition = (result.owner >= 0).all()
    is_final = result.converged and is_partition
    return Trial(
        start,
        scenario.rule,
        scenario.seed,
        result.initial_cost,
        result.cost if result.converged or is_partition else None,
        result.converged,
        result.sim_time,
        result.meetings,
        result.exchanges,
        travel_time(scenario.graph, result.owner, speeds) if speeds and is_final else None,
    )
