"""`gossip-coverage compare`: Monte Carlo trials of every rule."""

import argparse
import dataclasses
from pathlib import Path

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.checks.warning_list import warn_of_no_effect

from ..bringup.fleet import new_run_folder
from ..study.folder import compare_into
from ..study.tables import summary_text
from ..study.trials import random_starts
from ..study.workers import cluster
from . import options
from .numbers import count
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    options.add_conditions(parser)
    parser.add_argument(
        "--trials", type=count, default=265, metavar="N", help="per gossip rule and start (265)"
    )
    parser.add_argument(
        "--starts", type=count, metavar="N", help="draw N random starts, in place of the scenario's"
    )
    options.add_workers(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="for the results (a new one in runs/)"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    # Every rule runs, so the one that the scenario names must not decide what is warned of.
    scenario = load_scenario(arguments.source, rule="pairwise", **options.overrides_from(arguments))
    if arguments.starts and arguments.placement:
        warn_of_no_effect(["--placement"], "--starts draws every start", "remove one or the other")
    starts = random_starts(scenario, arguments.starts) if arguments.starts else [scenario]
    folder = arguments.output or new_run_folder(scenario)
    with cluster(arguments.scheduler):
        comparison = compare_into(folder, starts, arguments.trials, arguments.jobs)
    print(summary_text(comparison))
    print(f"This table, every trial as CSV, and histograms are in {folder}")
    values = {
        "best_known": comparison.best_known,
        "lower_bound": comparison.plan.lower_bound,
        "summaries": [dataclasses.asdict(summary) for summary in comparison.summaries()],
        "folder": str(folder),
    }
    return Outcome(values, succeeded=all(trial.converged for trial in comparison.trials))
