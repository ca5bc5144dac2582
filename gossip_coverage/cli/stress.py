"""`gossip-coverage stress`: the fault simulator, over many seeds."""

import argparse
from pathlib import Path

from gossip_coverage_core.simulator import InvariantError
from gossip_coverage_core.simulator.stress import random_scenario, run_trial
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.support.errors import InputError

from ..study.workers import cluster, run_all
from . import options
from .numbers import count
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=count, default=10_000, help="how many (default: 10000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    options.add_workers(parser)
    parser.add_argument("--log", type=Path, help="with --seeds 1, write the run log here")


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.log and arguments.seeds != 1:
        raise InputError("a run log holds one run: give --seeds 1 with --log")
    seeds = range(arguments.first, arguments.first + arguments.seeds)
    cases = [(seed, arguments.log) for seed in seeds]
    with cluster(arguments.scheduler):
        verdicts = run_all(_broken_guarantee, cases, arguments.jobs, "seeds")
    failures = {seed: broken for seed, broken in zip(seeds, verdicts, strict=True) if broken}
    for seed, broken in failures.items():
        print(f"seed {seed}: {broken}; replay it with --first {seed} --seeds 1 --log FILE")
    print(f"{len(seeds)} seeds, {len(failures)} failed")
    return Outcome({"seeds": len(seeds), "failures": failures}, succeeded=not failures)


def _broken_guarantee(seed: int, log_path: Path | None) -> str | None:
    scenario = random_scenario(seed)
    try:
        if log_path is None:
            run_trial(scenario)
        else:
            with RunLogWriter(log_path, scenario, "simulate") as log:
                run_trial(scenario, log)
    except InvariantError as error:
        return str(error)
    except Exception as error:
        if log_path:
            raise
        return f"crashed with {error!r}"
    return None
