"""`gossip-coverage plan`: the best partition that can be found, and how good any can be."""

import argparse
import dataclasses
import logging
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from gossip_coverage_core.graphs.partition import expected_cost
from gossip_coverage_core.inputs.checks.warning_list import warn_of_no_effect
from gossip_coverage_core.plan import Plan, plan_partition
from gossip_coverage_core.plan.file import prepare_plan, save_partition
from gossip_coverage_core.scenario import Scenario

from . import options
from .numbers import positive
from .outcome import Outcome

MAX_MATCHED_ROBOTS = 2000
"""Matching takes cubic time."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    parser.add_argument(
        "--time-limit", type=positive, default=60, metavar="SECONDS", help="for the search (60)"
    )
    parser.add_argument(
        "--memory-limit", type=positive, default=1000, metavar="MB", help="for the search (1000)"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="save it, as an `initial_partition`"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = options.scenario_from(arguments)
    if arguments.r_comm:
        warn_of_no_effect(["--r-comm"], "a plan is made centrally, with no radio", "remove it")
    if arguments.output:
        prepare_plan(arguments.output)
    if len({robot.speed for robot in scenario.robots}) > 1:
        logging.getLogger(__name__).warning("speeds differ, but a plan minimises distance alone")
    plan = plan_partition(
        scenario.graph,
        len(scenario.robots),
        seconds=arguments.time_limit,
        megabytes=arguments.memory_limit,
        seed=scenario.seed,
    )
    plan = _matched_to_starts(plan, scenario)
    _describe(plan, scenario)
    values = {"cost": plan.cost, "lower_bound": plan.lower_bound}
    centroids = plan.centroids.tolist()
    if arguments.output:
        save_partition(arguments.output, scenario.graph, plan.owner, **values, centroids=centroids)
        print(f"Saved to {arguments.output}. Name it as `initial_partition` to start from it.")
    return Outcome(
        {"owner": plan.owner.tolist(), "centroids": centroids, **values, "limited": plan.limited}
    )


def _matched_to_starts(plan: Plan, scenario: Scenario) -> Plan:
    """Numbers the territories so that each robot gets one near its start."""
    xy = scenario.graph.xy
    if xy is None or len(scenario.robots) > MAX_MATCHED_ROBOTS:
        return plan
    starts = xy[[robot.start for robot in scenario.robots]]
    _, territory = linear_sum_assignment(cdist(starts, xy[plan.centroids], "sqeuclidean"))
    robot = np.argsort(territory).astype(np.int32)
    return dataclasses.replace(plan, owner=robot[plan.owner], centroids=plan.centroids[territory])


def _describe(plan: Plan, scenario: Scenario) -> None:
    print(f"{scenario.name}: {len(scenario.robots)} robots on {scenario.graph.n} vertices")
    costs = {
        "initial partition": expected_cost(scenario.graph, scenario.initial_owner),
        "plan": plan.cost,
    }
    bound = plan.lower_bound
    for name, cost in costs.items():
        gap = f"   at most {cost / bound - 1:.2%} above the best possible" if bound else ""
        print(f"{name:18}{cost:9.3f} m{gap}")
    print(f"{'lower bound':18}" + ("     none" if bound is None else f"{bound:9.3f} m"))
    if plan.limited:
        print("A higher --time-limit or --memory-limit may give a better plan or bound.")
