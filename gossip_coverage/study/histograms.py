"""Final costs by rule, one panel per start (Figs. 9 and 10 of the paper)."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gossip_coverage_core.support.arrays import Floats

from ..drawing.figures import plain, save_figure
from .comparison import NEAR, Comparison
from .trials import Trial

MAX_BINS = 24
MAX_PANELS = 40
_COLOURS = {"pairwise": "#232833", "gossip-lloyd": "#a2a9b5", "rebalance": "#2563eb"}


def save_histograms(comparison: Comparison, path: Path) -> None:
    count = min(comparison.trials[-1].start + 1, MAX_PANELS)
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(6.5 + 1.5 * columns, 1.6 + 1.1 * rows), dpi=100)
    title = plain(f"{comparison.name}, {len(comparison.plan.centroids)} robots")
    figure.suptitle(title, x=0.02, horizontalalignment="left", fontweight="bold")
    grid = np.reshape(figure.subplots(rows, columns, sharex=True, sharey=True), (rows, columns))
    edges = _bin_edges(comparison)
    for start, axes in enumerate(grid.ravel()[:count]):
        trials = [trial for trial in comparison.trials if trial.start == start]
        _draw(axes, trials, edges, comparison.best_known)
        label = f"start {start}: " if count > 1 else ""
        axes.set_title(f"{label}from {trials[0].initial_cost:.2f} m", fontsize=9, loc="left")
    for axes in grid[-1]:
        axes.set_xlabel("final cost (m)")
    for axes in grid[:, 0]:
        axes.set_ylabel("trials")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), ncol=5, frameon=False, fontsize=8)
    save_figure(figure, path)


def _bin_edges(comparison: Comparison) -> Floats:
    """From the best known cost, in steps that put an edge where "near the best" ends."""
    best = comparison.best_known
    span = max(trial.cost for trial in comparison.trials) - best
    width = NEAR / 4 * (best or 1.0)
    while span / width > MAX_BINS:
        width *= 2
    return best + width * np.arange(max(6, math.floor(span / width) + 2), dtype=float)


def _draw(axes: Axes, trials: list[Trial], edges: Floats, best: float) -> None:
    rules = [rule for rule in _COLOURS if any(trial.rule == rule for trial in trials)]
    costs = [[max(best, t.cost) for t in trials if t.rule == rule] for rule in rules]
    axes.axvspan(best, best * (1 + NEAR), color="#dce8fd", label=f"within {NEAR:.0%} of best known")
    axes.hist(costs, edges.tolist(), color=[_COLOURS[rule] for rule in rules], label=rules)
    lloyd = next(trial.cost for trial in trials if trial.rule == "lloyd")
    axes.axvline(lloyd, color="#c0362c", linestyle="--", label="lloyd")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines[["top", "right"]].set_visible(False)
