"""Where something is, in words that a person on the site can act on."""

import math
from functools import lru_cache

import numpy as np

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.floor.zones import Polygon
from gossip_coverage_core.support.arrays import Corners, Floats

_NEAR = 8.0  # m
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
        for name, corners in self._zones:
            marks += [(name, point) for point in _outline(corners)]
        self._names = [name for name, _ in marks]
        self._marks = np.reshape([point for _, point in marks], (-1, 2))

    def of_points(self, points: Floats) -> list[str]:
        """Such as "in Ward 3", "near the dock east" or "at the top left of the map"."""
        found: dict[int, str] = {}
        for name, corners in self._zones:
            for index in np.flatnonzero(Polygon(corners).share(*points.T) > 0).tolist():
                found.setdefault(index, f"in {name}")
        return [found.get(index) or self._outside(point) for index, point in enumerate(points)]

    def of_point(self, x: float, y: float) -> str:
        return self.of_points(np.array([[x, y]]))[0]

    def of_area(self, polygon: Corners) -> str:
        """A zone's name, or such as "the area near the dock east"."""
        return self.zone_of.get(polygon) or f"the area {self.of_point(*np.mean(polygon, axis=0))}"

    def _outside(self, point: Floats) -> str:
        distances = np.linalg.norm(self._marks - point, axis=1)
        if distances.min(initial=math.inf) <= _NEAR:
            return f"near {self._names[distances.argmin()]}"
        column, row = np.clip(3 * (point - self._low + 0.5) // (self._size + 1), 0, 2).astype(int)
        part = f"{'in' if row == column == 1 else 'at'} the {_PARTS[row][column]} of the map"
        if not self._names:
            return part
        return f"{part}, {distances.min():.0f} m from {self._names[distances.argmin()]}"


place_names = lru_cache(2)(PlaceNames)


def _extent(corners: Corners) -> float:
    return float(np.ptp(corners, axis=0).prod())


def _outline(corners: Corners) -> Floats:
    """Points along the sides."""
    return np.linspace(corners, np.roll(corners, -1, axis=0), 8, endpoint=False).reshape(-1, 2)
