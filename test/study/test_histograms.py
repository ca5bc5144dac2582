"""Where the histograms draw each rule."""

import itertools
from dataclasses import replace

import pytest
from fleets import grid_graph
from matplotlib.figure import Figure

from gossip_coverage.study.comparison import Comparison
from gossip_coverage.study.histograms import save_histograms
from gossip_coverage.study.trials import Trial
from gossip_coverage_core.plan import plan_partition


def drawn(costs, tmp_path, monkeypatch, name="hall", starts=1):
    trials = [
        Trial(start, rule, 0, 9.0, cost, cost >= 2, 1.0, 1, 1)
        for start in range(starts)
        for rule, each in costs.items()
        for cost in each
    ]
    plan, figures = replace(plan_partition(grid_graph(2, 2), 1), cost=2.0), []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    save_histograms(Comparison(name, plan, trials), tmp_path / "histograms.png")
    return figures[0]


@pytest.mark.parametrize("worst", [2.002, 2.313, 9.01])
def test_every_bar_spans_the_costs_that_it_counts(worst, tmp_path, monkeypatch):
    """1.9 is of a trial that did not converge."""
    costs = {"pairwise": [2.001, 2.001, 1.9], "gossip-lloyd": [worst], "rebalance": [2.0, 2.0]}
    [axes] = drawn({**costs, "lloyd": [2.1]}, tmp_path, monkeypatch).axes
    rows = {text.get_text(): int(text.get_position()[1]) for text in axes.get_yticklabels()}
    bars = [bar for each in axes.containers for bar in each if bar.get_height()]
    one_trial = min(bar.get_height() for bar in bars)
    for rule, each in costs.items():
        own = [bar.get_bbox() for bar in bars if bar.get_y() == rows[rule]]
        counts = [round(box.height / one_trial) for box in own]
        assert counts == [sum(b.x0 - 1e-9 <= c < b.x1 - 1e-9 for c in each) for b in own]
        assert sum(counts) == len(each)
        mean = axes.collections[0].get_offsets()[rows[rule]]
        assert mean.tolist() == pytest.approx([sum(each) / len(each), rows[rule]])


def test_no_text_is_cut_or_covered(tmp_path, monkeypatch):
    costs = {"pairwise": [2.01], "gossip-lloyd": [2.2], "lloyd": [2.1], "rebalance": [2.0]}
    figure = drawn(costs, tmp_path, monkeypatch, name="$x^{ " + "W" * 300, starts=3)
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.texts, *figure.legends)]
    assert len(figure.axes) == 3
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
