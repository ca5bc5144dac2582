"""The cost over time, in all and by robot (Figs. 5 and 8 of the paper)."""

from pathlib import Path

from matplotlib.figure import Figure

from gossip_coverage.drawing.colours import INK
from gossip_coverage.drawing.figures import save_figure
from gossip_coverage.report.history import History


def save_cost_curves(history: History, duration: float, path: Path) -> None:
    figure = Figure(figsize=(9, 2.8), dpi=100)
    total, each = figure.subplots(1, 2)
    curves = [(total, history.totals, INK)]
    curves += [(each, history.holdings[robot], c) for robot, c in history.colours().items()]
    for axes, points, colour in curves:
        minutes = [point.t / 60 for point in points] + [duration / 60]
        costs = [point.cost for point in points] + [points[-1].cost]
        axes.step(minutes, costs, where="post", color=colour)
    total.set(title="the fleet", ylabel="$H_{expected}$ (m)")
    each.set(title="each robot", ylabel="$H_{one}$", yscale="log")
    for axes in (total, each):
        axes.set_xlabel("time (min)")
        axes.spines[["top", "right"]].set_visible(False)
    save_figure(figure, path)
