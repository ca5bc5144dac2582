"""Whether two sets of vertices lie in one building."""

import numpy as np

from ...support.arrays import Floats
from ...support.lazy import spatial

_LEAST_INSIDE = 0.8
_LEAST_OF_LARGER = 0.25
_LEAST_OUTLINE = 0.6
_SIDES = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def same_building(one: Floats, other: Floats) -> bool:
    """One lies mostly within the other, and along its outline. A wing may be added or shut off."""
    spacing = max(_spacing(one), _spacing(other))
    for part, whole in ((one, other), (other, one)):
        if (
            _share_near(part, whole, 0.75 * spacing) >= _LEAST_INSIDE
            and _share_near(whole, part, 0.75 * spacing) >= _LEAST_OF_LARGER
            and _share_near(_outline(part), _outline(whole), 0.9 * spacing) >= _LEAST_OUTLINE
        ):
            return True
    return False


def _spacing(xy: Floats) -> float:
    return float(np.median(spatial.cKDTree(xy).query(xy, 2)[0][:, 1])) if len(xy) > 1 else 0.0


def _share_near(points: Floats, others: Floats, distance: float) -> float:
    return float(np.mean(spatial.cKDTree(others).query(points)[0] <= distance))


def _outline(xy: Floats) -> Floats:
    """The vertices that lack a neighbour on some side."""
    spacing = _spacing(xy)
    gaps = spatial.cKDTree(xy).query(xy[:, np.newaxis] + spacing * _SIDES)[0]
    outline: Floats = xy[gaps.max(axis=1) >= 0.75 * spacing]
    return outline
