"""A picture in which each pixel knows its vertex, so that any partition can be painted on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.storage.runlog.floor_image import UNCOVERED, UNKNOWN, WALL, FloorImage
from gossip_coverage_core.support.arrays import Floats, Owners

from .colours import ALARM, INK, Colour, to_bytes
from .layout import layout

BACKDROP = {UNCOVERED: (255, 255, 255), UNKNOWN: (228, 230, 234), WALL: to_bytes(INK)}
UNCLAIMED = (200, 203, 209)
CLOSED = -3
"""In place of an owner."""
CLOSED_STRIPES = (250, 228, 225), to_bytes(ALARM)


@dataclass(frozen=True, eq=False)
class Canvas:
    image: FloorImage
    xy: Floats
    """Where each vertex is drawn: its position in metres, if the graph has positions."""

    @classmethod
    def of(cls, graph: Graph, image: FloorImage | None, side: int = 1000) -> Canvas:
        """The map, or else the graph's dots and lines, with a longer side of `side` pixels."""
        xy = layout(graph) if graph.xy is None else graph.xy
        return cls(_sketch(graph, xy, side) if image is None else _resized(image, side), xy)

    def pixels(self, xy: Floats) -> Floats:
        """(column, row) of points in the painted picture, whose row 0 is the top one."""
        pixels: Floats = (xy - self.image.origin) / self.image.resolution
        pixels[..., 1] = len(self.image.cells) - pixels[..., 1]
        return pixels

    def paint(self, owner: Owners, colours: Mapping[int, Colour]) -> NDArray[np.uint8]:
        """An RGB picture with a line along each border. An owner below 0 is nobody."""
        robots, index = np.unique(owner, return_inverse=True)
        fills = [UNCLAIMED if robot < 0 else to_bytes(colours[robot]) for robot in robots.tolist()]
        # The codes of the backdrop are negative, so they index from the end.
        codes = sorted(BACKDROP)
        territory = np.concatenate([index, codes])[self.image.cells[::-1]]
        table = np.array(fills + [BACKDROP[code] for code in codes], np.uint8)
        picture: NDArray[np.uint8] = table[territory]
        if CLOSED in robots:
            rows, columns = np.nonzero(territory == robots.tolist().index(CLOSED))
            on_stripe = (rows + columns) % 12 < 2
            picture[rows, columns] = np.array(CLOSED_STRIPES)[on_stripe.astype(int)]
        for view, pixels in ((territory, picture), (territory.T, picture.swapaxes(0, 1))):
            border = (view[1:] != view[:-1]) & (view[1:] >= 0) & (view[:-1] >= 0)
            pixels[1:][border] = pixels[:-1][border] = to_bytes(INK)
        return picture


def _resized(image: FloorImage, side: int) -> FloorImage:
    scale = side / max(image.cells.shape)
    rows, columns = (
        np.minimum((np.arange(max(1, round(size * scale))) + 0.5) / scale, size - 1).astype(int)
        for size in image.cells.shape
    )
    return FloorImage(image.cells[np.ix_(rows, columns)], image.resolution / scale, image.origin)


def _sketch(graph: Graph, xy: Floats, side: int) -> FloorImage:
    """Each vertex gets a dot, and the nearer half of each of its edges."""
    margin = side / 20
    span = np.ptp(xy, axis=0)
    resolution = float(span.max() or 1.0) / (side - 2 * margin)
    origin = xy.min(axis=0) - margin * resolution
    points = (xy - origin) / resolution
    width, height = np.rint(span / resolution + 2 * margin).astype(int).tolist()
    ends = points[graph.edges]
    spacing = np.median(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)) if len(ends) else side
    radius = float(np.clip(min(0.25 * spacing, 0.15 * side / graph.n**0.5), 1, side / 60))

    picture = Image.new("I", (width, height), UNCOVERED)
    pen = ImageDraw.Draw(picture)
    for edge, middle in zip(graph.edges.tolist(), ends.mean(axis=1).tolist(), strict=True):
        for vertex in edge:
            pen.line([*points[vertex].tolist(), *middle], vertex, max(1, round(radius / 2.5)))
    for vertex, (x, y) in enumerate(points.tolist()):
        pen.ellipse([x - radius, y - radius, x + radius, y + radius], vertex)
    return FloorImage(np.array(picture, np.int32), resolution, (origin[0], origin[1]))
