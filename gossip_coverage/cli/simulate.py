"""`gossip-coverage simulate`: one run in the discrete-event simulator."""

import argparse
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

from gossip_coverage_core.simulator import Result, simulate
from gossip_coverage_core.simulator.footprint import check_memory
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.storage.runlog.reader import OUTCOMES

from . import options
from .outcome import Outcome
from .summary import print_summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    options.add_run(parser)
    parser.add_argument("--log", type=Path, help="write a run log here, for `report`")


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = options.scenario_from(arguments)
    check_memory(scenario)  # Before an earlier log is set aside.
    if arguments.log:
        with RunLogWriter(arguments.log, scenario, "simulate") as log:
            result = simulate(scenario, log)
    else:
        result = simulate(scenario)
    values = _values(result)
    print(f"{scenario.name}: {len(result.robots)} robots on {scenario.graph.n} vertices")
    print_summary(scenario, values)
    return Outcome(values, succeeded=result.converged)


def _values(result: Result) -> dict[str, Any]:
    done = [record for record in result.tasks if record.status == "done"]
    times = [record.response_time or 0.0 for record in done]
    distances = [record.distance or 0.0 for record in done]
    statuses = Counter(record.status for record in result.tasks)
    tasks = {
        "requested": len(result.tasks),
        **{status: statuses[status] for status in OUTCOMES},
        "mean_response_time": statistics.fmean(times) if done else None,
        "worst_response_time": max(times, default=None),
        "mean_distance": statistics.fmean(distances) if done else None,
    }
    return {**vars(result), "owner": result.owner.tolist(), "tasks": tasks}
