"""The few kinds of marker that the monitor draws. A layer is a namespace, which RViz can hide."""

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.arrays import Floats

from ..drawing.colours import INK, Colour
from ..ros.messages import header, points, pose_message

WHITE: Colour = (1.0, 1.0, 1.0)

# Heights in metres, which keep the layers apart in a view from above.
FLOOR, OVERLAY, FIXTURES, LINES, BODIES, TEXT = 0.02, 0.04, 0.06, 0.1, 0.2, 0.6

# In text heights. Unless told, RViz makes a space as wide as four letters.
_SPACE, _LETTER = 0.45, 0.5


class Pen:
    """Sizes follow the cell, and text also the extent of the floor."""

    def __init__(self, xy: Floats, cell: float) -> None:
        self.cell = cell
        self.text_height = max(cell * 0.6, float(np.ptp(xy, axis=0).max()) / 60)
        self._low, self._high = xy.min(axis=0), xy.max(axis=0)

    def cells(self, layer: str, index: int, xy: Floats, z: float, colour: Colour) -> Marker:
        """As points, since RViz shades cubes so dark that lines on them vanish."""
        marker = solid(layer, index, Marker.POINTS, (self.cell, self.cell, 0.0), colour)
        marker.points = points(xy, z)
        return marker

    def lines(
        self, layer: str, index: int, ends: Floats, colour: Colour, width: float = 0.12
    ) -> Marker:
        """`ends` holds them in pairs. `width` is in cells."""
        marker = solid(layer, index, Marker.LINE_LIST, (width * self.cell, 0.0, 0.0), colour)
        marker.points = points(np.reshape(ends, (-1, 2)), LINES)
        return marker

    def text(self, layer: str, index: int, x: float, y: float, text: str, colour: Colour) -> Marker:
        scale, place = (_SPACE * self.text_height, 0.0, self.text_height), Pose(x, y, 0.0)
        marker = solid(layer, index, Marker.TEXT_VIEW_FACING, scale, colour, place, TEXT)
        marker.text = text
        return marker

    def label(
        self, layer: str, index: int, place: Pose, text: str, gap: float, colour: Colour = INK
    ) -> Marker:
        """`gap` text heights from a place, towards the floor's middle and off its outer walls."""
        lines, size = text.split("\n"), self.text_height
        half_width = _LETTER * size * max(map(len, lines)) / 2
        x = min(max(place.x, self._low[0] + half_width), self._high[0] - half_width)
        side = 1 if place.y < (self._low[1] + self._high[1]) / 2 else -1
        y = place.y + side * (gap + len(lines) / 2) * size
        return self.text(layer, index, x, y, text, colour)


def pale(colour: Colour) -> Colour:
    """For the floor, so that text and lines show on it."""
    red, green, blue = (0.4 + 0.6 * channel for channel in colour)
    return red, green, blue


def solid(
    layer: str,
    index: int,
    shape: int,
    scale: tuple[float, float, float],
    colour: Colour,
    place: Pose | None = None,
    z: float = 0.0,
) -> Marker:
    marker = Marker(header=header(), ns=layer, id=index, type=shape)
    marker.pose = pose_message(place or Pose(0.0, 0.0, 0.0)).pose
    marker.pose.position.z = z
    marker.scale = Vector3(x=scale[0], y=scale[1], z=scale[2])
    marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
    return marker


def replacing_all(markers: list[Marker]) -> MarkerArray:
    """RViz shows an error for a list with no points, so those are left out."""
    lists = (Marker.LINE_LIST, Marker.POINTS)
    shown = [marker for marker in markers if marker.points or marker.type not in lists]
    return MarkerArray(markers=[Marker(header=header(), action=Marker.DELETEALL), *shown])
