"""Where robots start: as the scenario says, or else where the seed puts them."""

import random
from collections.abc import Sequence

import numpy as np

from .. import paths
from ..arrays import Mask, Vertices
from ..errors import InputError
from ..scenario import Placement
from .site import Keys, Site, nearest_vertex
from .text import shown

_SPACING = 3.6
"""Robot radii between drawn starts: a body's width, and nearly as much again to pull out in."""

_LARGEST_BUNCH = 100
"""Floor reaches the middle of a bunch one trade at a time, which takes a larger one hours."""

_ROOM = 1.75
"""Robot radii between a drawn start and any wall."""


def given_start(site: Site, name: str, robot: Keys) -> int | None:
    """The vertex of a robot's `vertex` or `start`, if it has either."""
    if "start" in robot and site.graph.xy is None:
        raise InputError(f"{name} has a start, but the graph has no positions; give it a `vertex`")
    if "vertex" in robot:
        if site.vertex_names is None:
            raise InputError(f"{name} has a vertex, which needs a graph file; give it a `start`")
        if robot["vertex"] not in site.vertex_names:
            raise InputError(
                f"{name}'s vertex {shown(robot['vertex'])} is cut off from the other robots; "
                "start them all in one part of the graph"
            )
        return site.vertex_names.index(robot["vertex"])
    if "start" not in robot or site.graph.xy is None:
        return None
    x, y = robot["start"][:2]
    if site.floor is None:
        return nearest_vertex(site.graph.xy, x, y)
    if problem := site.floor.problem_at(x, y):
        near_x, near_y = site.graph.xy[nearest_vertex(site.graph.xy, x, y)]
        raise InputError(
            f"{name}'s start ({x:g}, {y:g}) is {problem}; move it onto covered floor, the nearest "
            f"being ({near_x:.2f}, {near_y:.2f})"
        )
    return site.floor.locate(x, y)


def complete_starts(
    site: Site, given: Sequence[int | None], seed: int, placement: Placement | None
) -> list[int]:
    """Fills the gaps. Robots get room around them, or stand closer where the floor is too small."""
    taken = [vertex for vertex in given if vertex is not None]
    known = len(taken)
    if known < len(given):
        roomy = _roomy(site)
        # Of Random's methods, only random() is promised to stay the same in every Python.
        draw = random.Random(seed).random
        if placement == "scattered" or (placement is None and len(given) > _LARGEST_BUNCH):
            rank = np.array([draw() for _ in range(site.graph.n)])
        else:
            choices = np.flatnonzero(roomy) if roomy.any() else np.arange(site.graph.n)
            centre = taken[0] if taken else choices[int(draw() * len(choices))]
            rank = paths.distances(site.graph, [centre])
        order = np.argsort(rank, kind="stable").astype(np.int32)
        for candidates, radii in ((order[roomy[order]], _SPACING), (order, 2), (order, 0)):
            fleet = _spaced(site, taken, candidates, radii * site.robot_radius, len(given))
            if len(fleet) == len(given):
                break
        taken = fleet
    drawn = iter(taken[known:])
    return [next(drawn) if vertex is None else vertex for vertex in given]


def _roomy(site: Site) -> Mask:
    if site.floor is None:
        return np.ones(site.graph.n, dtype=bool)
    columns, rows = site.floor.spots.astype(int).T
    clearance = np.sqrt(site.floor.room[rows, columns].astype(float)) * site.floor.resolution
    roomy: Mask = clearance >= _ROOM * site.robot_radius
    return roomy


def _spaced(
    site: Site, taken: Sequence[int], candidates: Vertices, spacing: float, count: int
) -> list[int]:
    """`taken`, and then each candidate that keeps its distance, until there are `count`."""
    xy = site.graph.xy
    fleet = np.zeros(count, dtype=int)
    size = len(taken)
    fleet[:size] = taken
    for vertex in candidates[~np.isin(candidates, taken)]:
        if xy is None or np.all(((xy[fleet[:size]] - xy[vertex]) ** 2).sum(axis=1) >= spacing**2):
            fleet[size] = vertex
            size += 1
            if size == count:
                break
    return [int(vertex) for vertex in fleet[:size]]
