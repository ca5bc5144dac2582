"""The search for centres where robots differ in speed.

Which robot stands where then matters, and a slow one may be in a fast one's way, so no table of
distances gives the cost. Instead, a few robots at a time are placed afresh within their cells.
They come from two parts of the map, so that a robot can move from one to the other, or swap.
"""

import time

import numpy as np

from ..graphs.cells import LocalSearch, RobotCells
from ..graphs.graph import Graph
from ..graphs.partition import is_lower, voronoi
from ..graphs.paths import as_vertices, distances
from ..kernel.support import Budget
from ..support.arrays import Floats, Vertices

GROUP = 10
"""Robots that are placed at a time."""
KICKS = 30
STARTS = 6
LEAST_GAIN = 1e-4


def best_cells(
    graph: Graph, centers: Vertices, paces: Floats, rng: np.random.Generator, deadline: float
) -> RobotCells:
    """From centres that suit equal speeds, until `time.monotonic()` passes the deadline at most.

    The fastest robots first get those of the costliest cells. Later starts deal them at random.
    """
    costs = np.bincount(voronoi(graph, centers), graph.phi * distances(graph, centers))
    order, found = np.argsort(paces, kind="stable").tolist(), []
    centers = centers[np.argsort(-costs, kind="stable")]
    for _ in range(STARTS):
        layout = dict(zip(order, centers.tolist(), strict=True))
        found.append(_improved(RobotCells(graph, layout, dict(enumerate(paces))), rng, deadline))
        if time.monotonic() > deadline:
            break
        centers = rng.permutation(centers)
    return min(found, key=lambda cells: cells.cost)


def _improved(cells: RobotCells, rng: np.random.Generator, deadline: float) -> RobotCells:
    """Until each robot has been in a few groups that gained next to nothing."""
    count, in_vain = len(cells.layout), 0
    while in_vain * GROUP < 4 * count and (seconds := deadline - time.monotonic()) > 0:
        group = _draw_group(cells, rng)
        region = as_vertices(np.flatnonzero(np.isin(cells.owner, group)))
        search = LocalSearch(cells, region, len(group), int(rng.integers(2**63)))
        centers, paces = [cells.layout[r] for r in group], [cells.paces[r] for r in group]
        better, _ = search.improve(centers, paces, KICKS, Budget(seconds))
        moved = cells.after(dict(zip(group, better.tolist(), strict=True)))
        in_vain = 0 if moved.cost < cells.cost * (1 - LEAST_GAIN) else in_vain + 1
        if is_lower(moved.cost, cells.cost):
            cells = moved
    return cells


def _draw_group(cells: RobotCells, rng: np.random.Generator) -> list[int]:
    """The robots that are nearest to one drawn at random, or to either of two."""
    robots, centers = list(cells.layout), np.array(list(cells.layout.values()))
    away = distances(cells.graph, rng.choice(centers, rng.integers(1, 3)))[centers]
    return [robots[index] for index in np.argsort(away, kind="stable")[:GROUP]]
