"""`gossip-coverage simulate`: one run in the discrete-event simulator."""

import argparse
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

from gossip_coverage_core.runlog import RunLogWriter
from gossip_coverage_core.scenario import Faults, Scenario
from gossip_coverage_core.simulator import Result, simulate

from . import options
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    options.add_run(parser)
    parser.add_argument("--log", type=Path, help="write a run log here, for `report`")


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = options.scenario_from(arguments)
    if arguments.log:
        with RunLogWriter(arguments.log, scenario, "simulate") as log:
            result = simulate(scenario, log)
    else:
        result = simulate(scenario)
    values = _values(result)
    _print_summary(scenario, result, values["tasks"])
    return Outcome(values, succeeded=result.converged)


def _values(result: Result) -> dict[str, Any]:
    done = [record for record in result.tasks if record.status == "done"]
    times = [record.response_time or 0.0 for record in done]
    distances = [record.distance or 0.0 for record in done]
    statuses = Counter(record.status for record in result.tasks)
    tasks = {
        "requested": len(result.tasks),
        **{status: statuses[status] for status in ("done", "failed", "refused")},
        "mean_response_time": statistics.fmean(times) if done else None,
        "worst_response_time": max(times, default=None),
        "mean_distance": statistics.fmean(distances) if done else None,
    }
    return {**vars(result), "owner": result.owner.tolist(), "tasks": tasks}


def _print_summary(scenario: Scenario, result: Result, tasks: dict[str, Any]) -> None:
    print(f"{scenario.name}: {len(result.robots)} robots on {scenario.graph.n} vertices")
    print(f"cost: {result.initial_cost:.3f} m at first, {result.cost:.3f} m at the end")
    effort = f"{result.sim_time:.0f} s, {result.meetings} meetings and {result.exchanges} exchanges"
    if result.converged:
        state = "pairwise-optimal" if scenario.rule == "pairwise" else f"settled by {scenario.rule}"
        print(f"the partition is {state}, after {effort}")
    else:
        print(f"not converged after {effort}: raise time_limit, or try --motion seek")
    if scenario.faults != Faults() or result.takeovers:
        print(
            f"faults: {result.takeovers} takeovers, {result.dropped_frames} frames refused, "
            f"{result.unclaimed_share:.2%} of vertex-time unclaimed"
        )
    if scenario.duration and result.mean_idleness is not None:
        print(f"idleness: mean {result.mean_idleness:.0f} s, worst {result.worst_idleness:.0f} s")
    if tasks["requested"]:
        print("tasks: {requested} requested, {done} done, {refused} refused".format(**tasks))
    if tasks["done"]:
        print(
            "response: mean {mean_response_time:.1f} s over {mean_distance:.2f} m, "
            "worst {worst_response_time:.0f} s".format(**tasks)
        )
