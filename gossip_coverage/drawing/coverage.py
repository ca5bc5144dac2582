"""A graph on its map: which floor is covered, which is not, and why."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.site.floor import Floor
from gossip_coverage_core.site.floor.explored import NoFloor
from gossip_coverage_core.site.floor.raster import FREE
from gossip_coverage_core.storage.runlog.floor_image import UNCOVERED, UNKNOWN, WALL, FloorImage
from gossip_coverage_core.support.progress import doing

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
    "stray rays": to_bytes(PALETTE[4]),
    "outer margin": to_bytes(PALETTE[6]),
}
_WIDTH = 10
_LEGEND_HEIGHT = 0.35
"""Inches."""


@doing("drawing the picture")
def save_coverage(name: str, graph: Graph, floor: Floor | None, path: Path) -> None:
    """A dot's area grows with its φ. The axes are there to read starts and polygons off."""
    figure = Figure(dpi=150)
    axes = figure.subplots()
    xy = layout(graph) if graph.xy is None else graph.xy
    if floor:  # The legend has a strip of its own, as a narrow map leaves no room by the title.
        handles = _draw_floor(axes, floor)
        figure.legend(handles=handles, loc="lower center", ncol=7, frameon=False, fontsize=8)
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
    inches = np.clip(_WIDTH * height / width, 2, 1.3 * _WIDTH) + 1
    figure.set_size_inches(_WIDTH, inches)
    save_figure(figure, path, foot=_LEGEND_HEIGHT / inches if floor else 0)


def _draw_floor(axes: Axes, floor: Floor) -> list[Patch]:
    """Returns the legend's entries. The picture shows all that the map reads as free."""
    as_read = np.where(floor.no_floor > 0, np.int8(FREE), floor.occupancy)
    image = FloorImage.of(replace(floor, occupancy=as_read))
    step = round(image.resolution / floor.resolution)
    column, row = np.rint(np.subtract(image.origin, floor.origin) / floor.resolution).astype(int)
    height, width = image.cells.shape
    keep_out, no_floor = (
        pixels[row::step, column::step][:height, :width]
        for pixels in (floor.keep_out, floor.no_floor)
    )
    left_out = image.cells == UNCOVERED
    masks = [
        image.cells >= 0,
        left_out & ~keep_out & (no_floor == 0),
        keep_out,
        image.cells == WALL,
        (image.cells == UNKNOWN) | (left_out & (no_floor == NoFloor.GREY)),
        left_out & (no_floor == NoFloor.RAY),
        left_out & (no_floor == NoFloor.MARGIN),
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
    return handles
