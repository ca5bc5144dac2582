"""A run's first and last partition, side by side."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gossip_coverage_core.arrays import Owners
from gossip_coverage_core.graph import Graph
from gossip_coverage_core.partition import adjacent_pairs, centroid, territories
from gossip_coverage_core.paths import pieces
from gossip_coverage_core.runlog import FloorImage
from gossip_coverage_core.scenario import Scenario

from .canvas import Canvas
from .colours import INK, Colour, territory_colours
from .figures import plain, save_figure


def save_before_after(scenario: Scenario, owner: Owners, path: str | Path) -> None:
    """Draws the initial partition and `owner`, in which -1 is nobody, as a PNG."""
    graph, first = scenario.graph, scenario.initial_owner
    canvas = Canvas.of(graph, None if scenario.floor is None else FloorImage.of(scenario.floor))
    colours = territory_colours(
        {*first.tolist(), *owner.tolist()} - {-1},
        [*adjacent_pairs(graph, first), *adjacent_pairs(graph, owner)],
    )
    height, width = canvas.image.cells.shape
    figure = Figure(figsize=(10, np.clip(4.9 * height / width, 1.5, 8) + 0.8), dpi=130)
    figure.suptitle(plain(scenario.name), fontweight="bold")
    for axes, title, partition in zip(
        figure.subplots(1, 2), ("Before", "After"), (first, owner), strict=True
    ):
        cost = _draw(axes, graph, canvas, partition, colours)
        axes.set_title(title if cost is None else f"{title}: expected distance {cost:.2f} m")
    save_figure(figure, Path(path))


def _draw(
    axes: Axes, graph: Graph, canvas: Canvas, owner: Owners, colours: dict[int, Colour]
) -> float | None:
    """Paints a partition and marks its centroids. Returns H_expected, if it has one."""
    axes.imshow(canvas.paint(owner, colours))
    axes.set_axis_off()
    regions = territories(owner).values()
    parts = [pieces(graph, region) for region in regions]
    centroids = [centroid(graph, largest) for largest, *_ in parts]
    x, y = canvas.pixels(canvas.xy[[vertex for vertex, _ in centroids]]).T
    size = min(70, 2000 / max(1, len(regions)))
    axes.scatter(x, y, size, marker="X", color="white", edgecolors=[INK], linewidths=size / 70)
    if owner.min() < 0 or any(len(part) > 1 for part in parts):
        return None
    return float(sum(cost for _, cost in centroids) / graph.phi.sum())
