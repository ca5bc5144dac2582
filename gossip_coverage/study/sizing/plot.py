"""Each figure against the number of robots, with its target."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from ...drawing.figures import TITLE, add_title, save_figure
from .search import CONFIDENCE, Sizing, TriedFleet, fleet_in_words
from .wording import measure_in_words

_MEETS, _MISSES, _DROPS = "meets the target", "misses the target", "drops tasks or runs flat"
_STYLES: dict[str, dict[str, Any]] = {
    _MEETS: {"color": "#2563eb", "marker": "o"},
    _MISSES: {"color": "#5b6475", "marker": "o", "markerfacecolor": "white"},
    _DROPS: {"color": "#c0362c", "marker": "X"},
}
_LEGEND = 0.3  # inches
_WIDEST_LINEAR = 5
"""The greatest figure over the least. An overloaded fleet would flatten all others."""


def save_plot(sizing: Sizing, path: Path) -> None:
    figure = Figure(figsize=(8, 1.5 + 3 * len(sizing.targets)), dpi=100)
    answer = fleet_in_words(sizing.chosen.scenario) if sizing.chosen else "none tried is enough"
    add_title(figure, sizing.fleets.scenario.name, f": {answer}")
    panels = figure.subplots(len(sizing.targets), sharex=True, squeeze=False).ravel()
    for index, axes in enumerate(panels):
        _draw(axes, sizing, index)
    fleets = _best_of_each_size(sizing)
    has_docks = any(fleet.docks for fleet in fleets)
    labels = [f"{fleet.robots}" + f"\n({fleet.docks})" * has_docks for fleet in fleets]
    panels[-1].set_xticks([fleet.robots for fleet in fleets], labels)
    panels[-1].set_xlabel("robots (docks)" if has_docks else "robots")
    handles = dict(zip(*reversed(panels[0].get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), handles, loc="lower center", ncol=5, frameon=False, fontsize=8)
    save_figure(figure, path, TITLE, _LEGEND)


def _best_of_each_size(sizing: Sizing) -> list[TriedFleet]:
    best_first = sorted(sizing.tried, key=lambda fleet: (fleet is not sizing.chosen, fleet.rank))
    best = {fleet.robots: fleet for fleet in reversed(best_first)}
    return [best[robots] for robots in sorted(best)]


def _draw(axes: Axes, sizing: Sizing, index: int) -> None:
    target = sizing.targets[index]
    points = [(f, e) for f in _best_of_each_size(sizing) if (e := f.estimates[index])]
    values = [estimate.value for _, estimate in points]
    if sizing.robot_bounds:
        fewest, sure = sizing.robot_bounds
        span = fewest - 0.4, (sure or sizing.tried[-1].robots) + 0.4
        axes.axvspan(*span, color="#dce8fd", label=f"robots needed, {CONFIDENCE:.0%} bounds")
    axes.axhline(target.seconds, color="#232833", linestyle="--", linewidth=1, label="target")
    axes.plot([fleet.robots for fleet, _ in points], values, color="#a2a9b5", linewidth=1)
    for fleet, estimate in points:
        kind = _MEETS if fleet.meets() else _MISSES if fleet.keeps_up else _DROPS
        place, margin = (fleet.robots, estimate.value), estimate.margin
        axes.errorbar(*place, margin, linestyle="", capsize=3, label=kind, **_STYLES[kind])
    low, high = min([target.seconds, *values]), max([target.seconds, *values])
    if high > _WIDEST_LINEAR * low > 0:
        axes.set_yscale("log")
        axes.set_ylim(low / 1.5, high * 2)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.25 * high)  # The interval of two runs can be far wider.
    axes.set_xlim(sizing.tried[0].robots - 0.7, sizing.tried[-1].robots + 0.7)
    axes.set_ylabel(f"{measure_in_words(target)} (s)")
    axes.spines[["top", "right"]].set_visible(False)
