"""A run's first and last partition, side by side."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gossip_coverage_core.graphs.open_floor import OpenFloor, open_floor
from gossip_coverage_core.graphs.partition import adjacent_pairs, centroid, territories
from gossip_coverage_core.graphs.paths import pieces
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.storage.runlog import FloorImage
from gossip_coverage_core.support.arrays import Owners
from gossip_coverage_core.support.progress import doing

from .barriers import barriers
from .canvas import CLOSED, Canvas
from .colours import ALARM, INK, Colour, territory_colours
from .figures import TITLE, add_title, save_figure


@doing("drawing the picture")
def save_before_after(
    scenario: Scenario, owner: Owners, path: str | Path, last_floor: OpenFloor | None = None
) -> None:
    """Draws the initial partition and `owner`, in which -1 is nobody, as a PNG.

    `last_floor` says what is closed at the end.
    """
    graph, first = scenario.graph, scenario.initial_owner
    canvas = Canvas.of(graph, None if scenario.floor is None else FloorImage.of(scenario.floor))
    colours = territory_colours(
        {*first.tolist(), *owner.tolist()} - {-1},
        [*adjacent_pairs(graph, first), *adjacent_pairs(graph, owner)],
    )
    height, width = canvas.image.cells.shape
    figure = Figure(figsize=(10, np.clip(4.9 * height / width, 1.5, 8) + 0.8), dpi=130)
    add_title(figure, scenario.name)
    floors = open_floor(graph), last_floor or open_floor(graph)
    for axes, title, partition, floor in zip(
        figure.subplots(1, 2), ("Before", "After"), (first, owner), floors, strict=True
    ):
        cost = _draw(axes, floor, canvas, partition, colours)
        x, y = canvas.pixels(canvas.xy[[dock.vertex for dock in scenario.docks]]).T
        axes.scatter(x, y, 50, marker="s", color="white", edgecolors=[INK])
        axes.set_title(title if cost is None else f"{title}: expected distance {cost:.2f} m")
    save_figure(figure, Path(path), head=TITLE)


def _draw(
    axes: Axes, floor: OpenFloor, canvas: Canvas, owner: Owners, colours: dict[int, Colour]
) -> float | None:
    """Paints a partition and marks its centroids. Returns H_expected, if it has one."""
    graph, owner = floor.graph, owner.copy()
    owner[floor.closed_vertices] = CLOSED
    axes.imshow(canvas.paint(owner, colours))
    bars = barriers(floor.whole, canvas.xy, floor.closed_edges, floor.closed_vertices)
    axes.add_collection(LineCollection(list(canvas.pixels(bars)), colors=[ALARM], linewidths=2.5))
    axes.set_axis_off()
    regions = territories(owner).values()
    parts = [pieces(graph, region) for region in regions]
    centroids = [centroid(graph, largest) for largest, *_ in parts]
    x, y = canvas.pixels(canvas.xy[[vertex for vertex, _ in centroids]]).T
    size = min(70, 2000 / max(1, len(regions)))
    axes.scatter(x, y, size, marker="X", color="white", edgecolors=[INK], linewidths=size / 70)
    if -1 in owner or not parts or any(len(part) > 1 for part in parts):
        return None
    return float(sum(cost for _, cost in centroids) / graph.phi[owner >= 0].sum())
