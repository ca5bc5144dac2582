"""Reruns the paper's experiments, and draws its figures.

    python -m benchmarks.paper [EXPERIMENT ...] [--trials N] [--output FOLDER] [--write]

Each experiment fills a folder of its own. The public maps need GOSSIP_COVERAGE_DATA.
The numbers in this file are the paper's, which the tables set beside ours.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import quantiles

from gossip_coverage.cli.numbers import count
from gossip_coverage.drawing.before_after import save_before_after
from gossip_coverage.report import write_report
from gossip_coverage.report.history import History
from gossip_coverage.study.comparison import NEAR, Comparison, Estimate, Summary
from gossip_coverage.study.folder import compare_into
from gossip_coverage.study.trials import PAPER_RULES, random_starts
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log
from gossip_coverage_core.support.errors import InputError

from .manual import Part, Picture, Table, add_write_option, run_chosen
from .measure import PUBLIC_MAPS, percent, public_file
from .paper_figures import save_cost_curves

RULE_NAMES = {
    "pairwise": "Pairwise",
    "gossip-lloyd": "Gossip Lloyd",
    "lloyd": "Decentralized Lloyd",
}
PAPER_TRIALS, LARGE_MAP_TRIALS = 116, 40


@dataclass(frozen=True)
class Settings:
    output: Path = Path("runs/paper")
    trials: int | None = None
    """For each gossip rule and start, in place of the experiment's own number."""


def as_in_the_paper(source: str | Path, **overrides: object) -> Scenario:
    """With no timeout, as the paper's robots never go looking for a silent neighbour."""
    return replace(load_scenario(source, **overrides), timeout=math.inf)


def one_run(scenario: Scenario, folder: Path) -> list[str]:
    """Figs. 3 to 8 each show one run. Ours has the scenario's own seed. Returns its row."""
    with RunLogWriter(folder / "run.jsonl", scenario, "simulate") as log:
        result = simulate(scenario, log)
    save_before_after(scenario, result.owner, folder / "partitions.png")
    history = History.of(read_run_log(log.path))
    save_cost_curves(history, result.duration, folder / "costs.png")
    nearly = next(total.t for total in history.totals if total.cost <= 1.01 * result.cost)
    write_report(log.path, folder / "run.html")
    return [
        f"{result.initial_cost:.2f} m",
        f"{result.cost:.2f} m ({result.cost / result.initial_cost - 1:+.0%})",
        str(result.exchanges),
        f"{result.sim_time / 60:.1f}" + ("" if result.converged else ", not converged"),
        f"{nearly / 60:.1f}",
    ]


def spread(comparison: Comparison) -> list[str]:
    """The row of the pairwise trials, from the 10th to the 90th percentile."""
    trials = [trial for trial in comparison.trials if trial.rule == "pairwise"]

    def between(values: list[float], digits: int) -> str:
        deciles = quantiles(values, n=10, method="inclusive")
        return f"{deciles[0]:.{digits}f} to {deciles[-1]:.{digits}f}"

    return [
        f"Ours, {len(trials)} trials",
        "",
        between([trial.cost for trial in trials], 2) + " m",
        between([trial.exchanges for trial in trials], 0),
        between([trial.sim_time / 60 for trial in trials], 1),
        "",
    ]


def rules_table(comparison: Comparison, name: str) -> Table:
    best, bound = comparison.best_known, comparison.plan.lower_bound
    table = Table(
        "Rule",
        "Final cost",
        "Above the best",
        f"Trials within {NEAR:.0%} of it",
        "Exchanges",
        "Meetings",
        title=f"On {name}, with {len(comparison.plan.centroids)} robots, "
        f"the best known cost is {best:.3f} m"
        + ("." if bound is None else f" and the lower bound is {bound:.3f} m."),
    )
    for summary in comparison.summaries():
        unfinished = summary.trials - summary.converged
        table.add(
            RULE_NAMES[summary.rule] + (f" ({unfinished} not converged)" if unfinished else ""),
            f"{_mean(summary.cost, 3)} m",
            percent(summary.cost.value / best - 1, 1),
            f"{summary.near_best} of {summary.trials}",
            *(
                "" if summary.rule == "lloyd" else _mean(n, 0)
                for n in (summary.exchanges, summary.meetings)
            ),
        )
    return table


def _mean(estimate: Estimate, digits: int) -> str:
    text = f"{estimate.value:,.{digits}f}"
    return (
        f"{text} ± {estimate.bounds[1] - estimate.value:,.{digits}f}" if estimate.bounds else text
    )


class Experiments:
    """Each public method is one experiment, and fills the folder of its name."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def parts(self) -> list[Part]:
        bundled = self.square, self.campus, self.lab, self.starts
        public = self.depot, self.willow, self.cumberland
        return [Part("paper", run, "paper.md") for run in (*bundled, *public)]

    def square(self) -> Iterator[Table | Picture]:
        """Fig. 3"""
        yield from self._bundled("square", PAPER_TRIALS, ["2.34 m", "1.74 m (-26%)", "9", "", ""])

    def campus(self) -> Iterator[Table | Picture]:
        """Figs. 4 and 5"""
        paper = ["37.1 m", "17.1 m (-54%)", "", "about 27", ""]
        yield from self._bundled("campus", LARGE_MAP_TRIALS, paper)
        yield self._picture("campus", "costs.png", "paper-campus-costs.png")

    def lab(self) -> Iterator[Table | Picture]:
        """Figs. 7, 8 and 9"""
        yield from self._bundled("lab", PAPER_TRIALS, ["", "", "", "9.5", ""])
        yield self._picture("lab", "costs.png", "paper-lab-costs.png")
        yield self._picture("lab", "histograms.png", "paper-lab-histogram.png")

    def starts(self) -> Iterator[Table | Picture]:
        """Fig. 10"""
        comparison = self._compare(
            "starts", random_starts(as_in_the_paper("lab"), 10), PAPER_TRIALS
        )
        by_rule: dict[str, list[Summary]] = {rule: [] for rule in PAPER_RULES}
        for summary in comparison.summaries():
            by_rule[summary.rule].append(summary)
        table = Table(
            "Start",
            *map(str, range(len(by_rule["pairwise"]))),
            title=f"Trials that end within {NEAR:.0%} of the best known cost:",
        )
        for rule, row in by_rule.items():
            table.add(f"{RULE_NAMES[rule]}, of {row[0].trials}", *(each.near_best for each in row))
        yield table

        reliable = sum(s.near_best * PAPER_TRIALS >= 112 * s.trials for s in by_rule["pairwise"])
        lloyds = zip(by_rule["gossip-lloyd"], by_rule["lloyd"], strict=True)
        stuck = sum(all(s.near_best < s.trials / 2 for s in both) for both in lloyds)
        table = Table("Starts from which", "The paper", "Ours")
        table.add(f"at least 112 in 116 pairwise trials end within {NEAR:.0%}", 9, reliable)
        table.add(f"both Lloyd rules mostly end over {NEAR:.0%} above the best", 7, stuck)
        yield table
        yield self._picture("starts", "histograms.png", "paper-starts.png")

    def depot(self) -> Table:
        """Fig. 9's comparison on Nav2's depot"""
        return self._public("depot")

    def willow(self) -> Table:
        """Fig. 9's comparison on the Willow Garage building"""
        return self._public("willow")

    def cumberland(self) -> Table:
        """Fig. 9's comparison on patrolling_sim's Cumberland"""
        return self._public("cumberland")

    def _bundled(self, name: str, trials: int, paper: list[str]) -> Iterator[Table | Picture]:
        scenario = as_in_the_paper(name)
        table = Table(
            "Run", "First cost", "Final cost", "Exchanges", "Minutes", "Minutes to within 1%"
        )
        table.add("The paper", *paper)
        table.add(f"Ours, seed {scenario.seed}", *one_run(scenario, self._settings.output / name))
        comparison = self._compare(name, [scenario], trials)
        table.add(*spread(comparison))
        yield table
        yield rules_table(comparison, name)
        yield self._picture(name, "partitions.png", f"paper-{name}.png")

    def _public(self, name: str) -> Table:
        """With the lab's fleet and motion, on a map that others made."""
        scenario = as_in_the_paper(public_file(PUBLIC_MAPS[name]), robots=9, motion="boundary")
        return rules_table(self._compare(name, [scenario], LARGE_MAP_TRIALS), name)

    def _compare(self, name: str, starts: list[Scenario], trials: int) -> Comparison:
        folder, trials = self._settings.output / name, self._settings.trials or trials
        print(f"  filling {folder}", file=sys.stderr, flush=True)
        return compare_into(folder, starts, trials, jobs=-1, rules=PAPER_RULES)

    def _picture(self, experiment: str, file: str, name: str) -> Picture:
        return Picture(self._settings.output / experiment / file, name)


PARTS = Experiments(Settings()).parts()


def main() -> None:
    known = [part.name for part in PARTS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper")
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help=", ".join(known))
    parser.add_argument("--trials", type=count, help="per rule and start (116; 40 on large maps)")
    parser.add_argument("--output", type=Path, default=Settings.output, help="(runs/paper)")
    add_write_option(parser)
    arguments = parser.parse_args()
    if arguments.trials == 1 or set(arguments.names) - set(known):
        parser.error(f"give 2 or more trials, and experiments among {', '.join(known)}")
    if arguments.trials and arguments.write:
        parser.error("the manual has the default numbers of trials: leave out --trials or --write")
    experiments = Experiments(Settings(arguments.output, arguments.trials))
    parts = {part.name: part for part in experiments.parts()}
    run_chosen([parts[name] for name in arguments.names or known], arguments.write)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"error: {error}")
