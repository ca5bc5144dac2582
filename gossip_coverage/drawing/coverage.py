"""A graph on its map: which floor is covered, which is not, and why."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gossip_coverage_core.floor import Floor
from gossip_coverage_core.graph import Graph
from gossip_coverage_core.runlog.floor_image import UNCOVERED, UNKNOWN, WALL, FloorImage

from .canvas import BACKDROP
from .colours import INK, PALETTE, to_bytes
from .figures import plain, save_figure
from .layout import layout

LEGEND = {
    "covered": to_bytes(PALETTE[0]),
    "free, but out of reach": to_bytes(PALETTE[1]),
    "keep-out": to_bytes(PALETTE[3]),
    "wall": BACKDROP[WALL],
    "unexplored": BACKDROP[UNKNOWN],
}
_WIDTH = 10
"""Inches."""


def save_coverage(name: str, graph: Graph, floor: Floor | None, path: Path) -> None:
    """A dot's area grows with its φ. The axes are there to read starts and polygons off."""
    figure = Figure(dpi=150)
    axes = figure.subplots()
    xy = layout(graph) if graph.xy is None else graph.xy
    if floor:
        _draw_floor(axes, floor)
    breaks = np.full((len(graph.edges), 1, 2), np.nan)
    lines = np.concatenate([xy[graph.edges], breaks], axis=1).reshape(-1, 2)
    dot = min(30.0, 6000 / graph.n)
    axes.plot(*lines.T, color=PALETTE[7], linewidth=min(1.0, dot / 8))
    size = dot * np.minimum(graph.phi / np.median(graph.phi), 6)
    axes.scatter(xy[:, 0], xy[:, 1], size, color=INK, linewidths=0, zorder=3)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title(f"{plain(name)}: {graph.n} vertices", loc="left", fontweight="bold")
    if graph.xy is None:
        axes.set_axis_off()
    width, height = np.maximum(axes.dataLim.size, 1e-9)
    figure.set_size_inches(_WIDTH, np.clip(_WIDTH * height / width, 2, 1.3 * _WIDTH) + 1)
    save_figure(figure, path)


def _draw_floor(axes: Axes, floor: Floor) -> None:
    image = FloorImage.of(floor)
    step = round(image.resolution / floor.resolution)
    column, row = np.rint(np.subtract(image.origin, floor.origin) / floor.resolution).astype(int)
    height, width = image.cells.shape
    keep_out = floor.keep_out[row::step, column::step][:height, :width]
    cells = image.cells
    masks = [
        cells >= 0,
        (cells == UNCOVERED) & ~keep_out,
        keep_out,
        cells == WALL,
        cells == UNKNOWN,
    ]
    picture = np.zeros((height, width, 3), dtype=np.uint8)
    handles = []
    for mask, (label, colour) in zip(masks, LEGEND.items(), strict=True):
        picture[mask] = colour
        if mask.any():
            handles.append(Patch(color=tuple(np.divide(colour, 255)), label=label))
    x, y = image.origin
    extent = (x, x + width * image.resolution, y, y + height * image.resolution)
    axes.imshow(picture, origin="lower", extent=extent)
    axes.legend(
        handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncol=5, frameon=False, fontsize=8
    )
