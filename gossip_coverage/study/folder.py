"""Runs a comparison, and fills a folder with its table, CSV and histograms."""

from collections.abc import Sequence
from pathlib import Path

from gossip_coverage_core.plan import plan_partition
from gossip_coverage_core.scenario import RuleName, Scenario
from gossip_coverage_core.support.outputs import prepare_output

from ..drawing.figures import prepare_picture
from .comparison import Comparison
from .histograms import save_histograms
from .tables import CSV_HEADER, TITLE, summary_text, write_csv
from .trials import RULES, mixed_speeds, run_trials


def compare_into(
    folder: Path,
    starts: Sequence[Scenario],
    count: int,
    jobs: int,
    rules: Sequence[RuleName] = RULES,
) -> Comparison:
    """`starts` are one fleet on one graph, in different places. See `run_trials`."""
    table, rows, picture = folder / "summary.md", folder / "trials.csv", folder / "histograms.png"
    # Checked first, so that an hour of trials cannot end in a refusal.
    prepare_output(table, TITLE.encode(), "summary of a comparison")
    prepare_output(rows, ",".join(CSV_HEADER).encode(), "table of trials")
    prepare_picture(picture)
    trials = run_trials(starts, count, jobs, rules)
    graph, robots, speeds = starts[0].graph, len(starts[0].robots), mixed_speeds(starts[0])
    plan_for_speeds = plan_partition(graph, robots, speeds=speeds) if speeds else None
    comparison = Comparison(starts[0].name, plan_partition(graph, robots), trials, plan_for_speeds)
    table.write_text(summary_text(comparison), encoding="utf-8")
    write_csv(comparison, rows)
    save_histograms(comparison, picture)
    return comparison
