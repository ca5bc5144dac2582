"""What people call a place: the zone that holds it, or else the nearest place with a name."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.site.areas import area_of
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.logged_scenario import LoggedScenario, corners
from gossip_coverage_core.support.arrays import Vertices

from .words import listed


class Wards(NamedTuple):
    names: list[str]
    """The first is empty, for floor with no named place in reach."""
    indices: Vertices
    """Into those, for each vertex."""


class WardNames:
    """Times are the log's, as a change of scenario may rename a place."""

    def __init__(self, log: RunLog) -> None:
        self._log = log
        self._wards: dict[LoggedScenario, Wards] = {}

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._log.graph.xy)

    def wards(self, t: float) -> Wards:
        scenario = self._log.calendar.at(t)
        if scenario not in self._wards:
            self._wards[scenario] = _wards(self._log.graph, scenario)
        return self._wards[scenario]

    def ward(self, t: float, vertex: int) -> str:
        names, index = self.wards(t)
        return names[int(index[vertex])]

    def ward_at(self, t: float, position: Iterable[float]) -> str:
        xy = self._log.graph.xy
        return "" if xy is None else self.ward(t, int(self._tree.query(position)[1]))

    def of(self, t: float, vertex: int) -> str:
        xy = self._log.graph.xy
        position = f"place {vertex}" if xy is None else position_in_words(xy[vertex])
        return self.ward(t, vertex) or position

    def of_checkpoint(self, t: float, name: str) -> str:
        """Empty outside the zones, where its own name is the nearest."""
        scenario = self._log.calendar.at(t)
        point = scenario.checkpoints.get(name)
        ward = self.ward(t, point.vertex) if point else ""
        return ward if ward in scenario.zones else ""

    def of_floor(self, t: float, vertices: Iterable[int]) -> str:
        """The zones that hold any of it. Outside them, it goes by one vertex."""
        vertices, zones = sorted(vertices), self._log.calendar.at(t).zones
        held = sorted({self.ward(t, vertex) for vertex in vertices} & zones.keys())
        return listed(held) or (self.of(t, vertices[len(vertices) // 2]) if vertices else "")

    def of_area(self, t: float, polygon: Sequence[tuple[float, float]]) -> str:
        """One that is not just a zone is said to be part of those that it touches."""
        graph, zones, polygon = self._log.graph, self._log.calendar.at(t).zones, corners(polygon)
        if names := [name for name, zone in zones.items() if zone.polygon == polygon]:
            return names[0]
        inside, edges = area_of(graph, polygon)
        place = self.of_floor(t, (inside if inside.size else graph.edges[edges].ravel()).tolist())
        is_part = place in zones and not np.isin(area_of(graph, zones[place][0])[0], inside).all()
        return f"part of {place}" if is_part else place


def position_in_words(position: Iterable[float]) -> str:
    return "at ({:.0f}, {:.0f}) m".format(*position)


def _wards(graph: Graph, scenario: LoggedScenario) -> Wards:
    """Of zones that overlap the smallest counts. What is nearest goes by the way there."""
    areas = {name: area_of(graph, zone.polygon).vertices for name, zone in scenario.zones.items()}
    names, index = [""], np.zeros(graph.n, np.int32)
    for name in sorted(areas, key=lambda name: -areas[name].size):
        index[areas[name]] = len(names)
        names.append(name)
    marks = {vertex: names[index[vertex]] for vertex in np.flatnonzero(index).tolist()}
    points = {dock.vertex: f"the dock {dock.name}" for dock in scenario.docks}
    marks |= points | {point.vertex: name for name, point in scenario.checkpoints.items()}
    if marks:
        *_, nearest = dijkstra(
            graph.matrix, indices=list(marks), min_only=True, return_predecessors=True
        )
        near: dict[str, int] = {}
        for vertex in np.flatnonzero((index == 0) & (nearest >= 0)).tolist():
            index[vertex] = near.setdefault(marks[nearest[vertex]], len(names) + len(near))
        names += [f"near {name}" for name in near]
    return Wards(names, index)
