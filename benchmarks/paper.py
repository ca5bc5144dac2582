"""Reruns the paper's experiments, and draws its figures.

    python -m benchmarks.paper [EXPERIMENT ...] [--trials N] [--output FOLDER]

Each experiment fills a folder of its own. The public maps need GOSSIP_COVERAGE_DATA.
"""

import argparse
import math
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import quantiles

from gossip_coverage.cli.numbers import count
from gossip_coverage.drawing.before_after import save_before_after
from gossip_coverage.report import write_report
from gossip_coverage.report.history import History
from gossip_coverage.study.comparison import Comparison
from gossip_coverage.study.folder import compare_into
from gossip_coverage.study.tables import markdown_table, summary_text
from gossip_coverage.study.trials import PAPER_RULES, random_starts
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log
from gossip_coverage_core.support.errors import InputError

from .measure import PUBLIC_MAPS, NoDataError, public_file
from .paper_figures import save_cost_curves


def as_in_the_paper(source: str | Path, **overrides: object) -> Scenario:
    """With no timeout, as the paper's robots never go looking for a silent neighbour."""
    return replace(load_scenario(source, **overrides), timeout=math.inf)


def one_run(name: str, folder: Path, trials: int) -> str:
    """Figs. 3 to 8 each show one run. Ours is the scenario's own seed, set among many others."""
    scenario = as_in_the_paper(name)
    with RunLogWriter(folder / "run.jsonl", scenario, "simulate") as log:
        result = simulate(scenario, log)
    save_before_after(scenario, result.owner, folder / "partitions.png")
    history = History.of(read_run_log(log.path))
    save_cost_curves(history, result.duration, folder / "costs.png")
    nearly = next(total.t for total in history.totals if total.cost <= 1.01 * result.cost)
    write_report(log.path, folder / "run.html")
    comparison = compare_into(folder, [scenario], trials, jobs=-1, rules=PAPER_RULES)
    return (
        f"Seed {scenario.seed}: {result.initial_cost:.2f} m to {result.cost:.2f} m "
        f"({result.cost / result.initial_cost - 1:+.0%}) in {result.exchanges} exchanges, "
        f"{result.meetings} meetings and {result.sim_time / 60:.1f} min"
        + ("" if result.converged else ", not converged")
        + f"; within 1% of that cost after {nearly / 60:.1f} min"
        + f"\n\n{summary_text(comparison)}\n{_spread(comparison)}"
    )


def _spread(comparison: Comparison) -> str:
    pairwise = [trial for trial in comparison.trials if trial.rule == "pairwise"]
    columns = {
        "Final cost (m)": [trial.cost for trial in pairwise],
        "Exchanges": [trial.exchanges for trial in pairwise],
        "Meetings": [trial.meetings for trial in pairwise],
        "Minutes": [trial.sim_time / 60 for trial in pairwise],
    }
    rows = [["Pairwise trials", "10th percentile", "Median", "90th percentile"]]
    for name, values in columns.items():
        deciles = quantiles(values, n=10, method="inclusive")
        rows.append([name, *(f"{decile:.4g}" for decile in deciles[::4])])
    return markdown_table(rows)


def ten_starts(folder: Path, trials: int) -> str:
    """Fig. 10."""
    starts = random_starts(as_in_the_paper("lab"), 10)
    return summary_text(compare_into(folder, starts, trials, jobs=-1, rules=PAPER_RULES))


def public_map(path: str, folder: Path, trials: int) -> str:
    """Fig. 9's comparison, with the lab's fleet and motion, on a map that others made."""
    try:
        scenario = as_in_the_paper(public_file(path), robots=9, motion="boundary")
    except NoDataError as error:
        return f"{error}\n"
    return summary_text(compare_into(folder, [scenario], trials, jobs=-1, rules=PAPER_RULES))


# What each one reruns, how, and its trials per gossip rule and start.
EXPERIMENTS = {
    "square": ("Fig. 3", partial(one_run, "square"), 116),
    "campus": ("Figs. 4 and 5", partial(one_run, "campus"), 40),
    "lab": ("Figs. 7, 8 and 9", partial(one_run, "lab"), 116),
    "starts": ("Fig. 10", ten_starts, 116),
    **{name: ("a public map", partial(public_map, path), 40) for name, path in PUBLIC_MAPS.items()},
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper")
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help=", ".join(EXPERIMENTS))
    parser.add_argument("--trials", type=count, help="per rule and start (116; 40 on large maps)")
    parser.add_argument("--output", type=Path, default=Path("runs/paper"), help="(runs/paper)")
    arguments = parser.parse_args()
    if arguments.trials == 1 or set(arguments.names) - set(EXPERIMENTS):
        parser.error(f"give 2 or more trials, and experiments among {', '.join(EXPERIMENTS)}")
    for name in arguments.names or EXPERIMENTS:
        figures, experiment, trials = EXPERIMENTS[name]
        folder = arguments.output / name
        print(f"## {name}: {figures}, in {folder}\n", flush=True)
        print(experiment(folder, arguments.trials or trials), flush=True)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"error: {error}")
