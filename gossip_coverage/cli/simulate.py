"""`gossip-coverage simulate`: one run in the discrete-event simulator."""

import argparse
import statistics
from pathlib import Path
from typing import Any

from gossip_coverage_core.simulator import Result, simulate
from gossip_coverage_core.simulator.footprint import check_memory
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.storage.runlog.figures import task_figures

from . import options
from .outcome import Outcome
from .summary import add_strict, outcome_of, print_summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    options.add_run(parser)
    add_strict(parser)
    parser.add_argument("--log", type=Path, help="write a run log here, for `report`")


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = options.scenario_from(arguments)
    check_memory(scenario)  # Before an earlier log is set aside.
    if arguments.log:
        with RunLogWriter(arguments.log, scenario, "simulate") as log:
            result = simulate(scenario, log)
    else:
        result = simulate(scenario)
    values = values_of(result)
    print(f"{scenario.name}: {len(result.robots)} robots on {scenario.graph.n} vertices")
    print_summary(scenario, values)
    return outcome_of(values, strict=arguments.strict)


def values_of(result: Result) -> dict[str, Any]:
    distances = [record.distance or 0.0 for record in result.tasks if record.status == "done"]
    tasks = task_figures(record.outcome(result.duration) for record in result.tasks)
    tasks["mean_distance"] = statistics.fmean(distances) if distances else None
    holds_floor = any(centroid is not None for centroid in result.centroids)
    return {
        **{key: value for key, value in vars(result).items() if key != "verdict"},
        **result.verdict.to_json(),
        "owner": result.owner.tolist(),
        "cost": result.cost if holds_floor else None,
        "tasks": tasks,
    }
