"""Where something is, in words that a person on the site can act on."""

from functools import lru_cache

import numpy as np

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.floor.zones import Polygon
from gossip_coverage_core.support.arrays import Corners, Floats
from gossip_coverage_core.support.lazy import spatial

_AT, _NEAR = 0.25, 8.0  # m
_PARTS = (
    ("bottom left", "bottom", "bottom right"),
    ("left", "middle", "right"),
    ("top left", "top", "top right"),
)


class PlaceNames:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.graph.xy is not None, "see check_drivable"
        self._low, self._size = scenario.graph.xy.min(axis=0), np.ptp(scenario.graph.xy, axis=0)
        self.zone_of = {polygon: name for name, polygon in scenario.zones.items()}
        self._zones = sorted(scenario.zones.items(), key=lambda zone: _extent(zone[1]))
        """The smallest first, as a room says more than its wing."""
        marks = [(f"the dock {dock.name}", dock.pose[:2]) for dock in scenario.docks]
        marks += [(f"the checkpoint {p.name}", (p.x, p.y)) for p in scenario.checkpoints]
        self.spots = [(x, y) for _, (x, y) in marks]
        """The docks and the checkpoints."""
        for name, corners in self._zones:
            marks += [(name, point) for point in _outline(corners)]
        self._names = [name for name, _ in marks]
        self._marks = spatial.KDTree(np.reshape([point for _, point in marks], (-1, 2)))

    def of_points(self, points: Floats) -> list[str]:
        """Such as "at the dock east", "in Ward 3", "near Ward 3" or "at the top of the map"."""
        distances, marks = self._marks.query(points)
        is_at = (distances <= _AT) & (marks < len(self.spots))
        found = {k: f"at {self._names[marks[k]]}" for k in np.flatnonzero(is_at).tolist()}
        for name, corners in self._zones:
            for index in np.flatnonzero(Polygon(corners).share(*points.T) > 0).tolist():
                found.setdefault(index, f"in {name}")
        thirds = np.clip(3 * (points - self._low + 0.5) // (self._size + 1), 0, 2).astype(int)
        rows = zip(distances.tolist(), marks.tolist(), *thirds.T.tolist(), strict=True)
        return [found.get(index) or self._outside(*row) for index, row in enumerate(rows)]

    def of_point(self, x: float, y: float) -> str:
        return self.of_points(np.array([[x, y]]))[0]

    def of_area(self, polygon: Corners) -> str:
        """A zone's name, or such as "the area near the dock east"."""
        return self.zone_of.get(polygon) or f"the area {self.of_point(*np.mean(polygon, axis=0))}"

    def _outside(self, distance: float, mark: int, column: int, row: int) -> str:
        if distance <= _NEAR:
            return f"near {self._names[mark]}"
        part = f"{'in' if row == column == 1 else 'at'} the {_PARTS[row][column]} of the map"
        return f"{part}, {distance:.0f} m from {self._names[mark]}" if self._names else part


place_names = lru_cache(2)(PlaceNames)


def _extent(corners: Corners) -> float:
    return float(np.ptp(corners, axis=0).prod())


def _outline(corners: Corners) -> Floats:
    """Points along the sides."""
    return np.linspace(corners, np.roll(corners, -1, axis=0), 8, endpoint=False).reshape(-1, 2)
