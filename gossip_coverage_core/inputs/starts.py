"""Where robots start: as the scenario says, or else where the seed puts them."""

import logging
import math
import random
from collections.abc import Sequence

import numpy as np

from ..graphs import paths
from ..graphs.graph import Graph
from ..scenario import Placement
from ..site.floor import Floor
from ..site.floor.explored import NoFloor
from ..site.floor.floor import length_of
from ..site.floor.raster import FREE
from ..support.arrays import Mask, Vertices
from ..support.errors import About, InputError
from ..support.lazy import ndimage
from .site import Keys, Site, nearest_vertex

log = logging.getLogger(__name__)

_NICHE = 1.0
"""m. A robot may stand this far from the covered floor, in a dock that it only just fits."""

_SPACING = 3.6
"""Robot radii between drawn starts: a body's width, and nearly as much again to pull out in."""

_LARGEST_BUNCH = 100
"""Floor reaches the middle of a bunch one trade at a time, which takes a larger one hours."""

_ROOM = 1.75
"""Robot radii between a drawn start and any wall."""


def checked_start(site: Site, name: str, robot: Keys) -> Keys:
    """The robot's keys, if it can get from its start to the covered floor."""
    floor, xy = site.floor, site.graph.xy
    if floor is None or xy is None or "start" not in robot:
        return robot
    x, y, *yaw = robot["start"]
    pixel, problem = floor.pixel_at(x, y), floor.problem_at(x, y)
    if problem is None:
        return robot
    start = f"{name}'s start ({x:g}, {y:g}) is {problem}"
    extra = About(problem, robots=[name]).extra
    if pixel and (way := floor.way_out(x, y)) is not None:
        if floor.room[pixel] == 0:
            words = "%s; it leaves by the shortest way, to (%.2f, %.2f)"
            log.warning(words, start, *way[-1], extra=extra)
            return robot
        if length_of(way) <= _NICHE and floor.room[pixel] < floor.needed_room:
            return robot
    near = xy[nearest_vertex(xy, x, y)].round(6).tolist()
    if not (pixel and _needs_no_floor(floor, pixel)):
        fix = f"move it onto covered floor, the nearest being ({near[0]:.2f}, {near[1]:.2f})"
        raise InputError(f"{start}; {fix}", About(problem))
    if math.dist(near, (x, y)) <= _NICHE:  # A lidar often misses the floor under its own robot.
        log.warning("%s; it drives to the covered floor beside it", start, extra=extra)
        return robot
    words = "%s, so (%.2f, %.2f) is used; correct it, or set `unexplored: cover`"
    log.warning(words, start, *near, extra=extra)
    return {**robot, "start": [*near, *yaw]}


def _needs_no_floor(floor: Floor, pixel: tuple[int, int]) -> bool:
    """Whether it is on grey or a ray, or reached over them, as `unexplored: cover` would allow."""
    unexplored = np.isin(floor.no_floor, (NoFloor.GREY, NoFloor.RAY))
    if unexplored[pixel] or floor.occupancy[pixel] != FREE:
        return bool(unexplored[pixel])
    free, covered = floor.occupancy == FREE, floor.vertex_of_pixel >= 0
    with_them, without = (ndimage.label(mask)[0] for mask in (free | unexplored, free))
    return with_them[pixel] in with_them[covered] and without[pixel] not in without[covered]


def given_start(site: Site, name: str, robot: Keys) -> int | None:
    """The vertex of a robot's `vertex` or `start`, if it has either."""
    if "start" in robot and site.graph.xy is None:
        raise InputError(f"{name} has a start, but the graph has no positions; give it a `vertex`")
    named = None
    if "vertex" in robot:
        if site.part is None:
            raise InputError(f"{name} has a vertex, which needs a graph file; give it a `start`")
        named = site.part.named(f"{name}'s vertex", robot["vertex"])
    if "start" not in robot:
        return named
    x, y = robot["start"][:2]
    if site.part:
        return site.part.vertex_at(f"{name}'s start ({x:g}, {y:g})", x, y, named)
    assert site.floor
    way = site.floor.way_out(x, y) if site.floor.problem_at(x, y) else None
    return site.floor.locate(*((x, y) if way is None else way[-1]))


def separate_starts(
    graph: Graph, given: Sequence[int | None], robots: Sequence[Keys]
) -> list[int | None]:
    """Robots in a row of docks may share a cell. Each but the first gets the nearest spare vertex.

    Its pose stays as it is. A start that is given twice is a slip, and stays one to be refused.
    """
    starts, taken = list(given), {vertex for vertex in given if vertex is not None}
    places: dict[int, list[list[float]]] = {}
    for index, (vertex, robot) in enumerate(zip(given, robots, strict=True)):
        if vertex is None or graph.xy is None:
            continue
        place = robot["start"][:2] if "vertex" not in robot else graph.xy[vertex].tolist()
        if place not in places.setdefault(vertex, []) and places[vertex]:
            steps = paths.distances(graph, [vertex])
            steps[list(taken)] = np.inf
            nearest = np.flatnonzero(np.isclose(steps, steps.min()))
            starts[index] = spare = int(nearest[nearest_vertex(graph.xy[nearest], *place)])
            taken.add(spare)
        places[vertex].append(place)
    return starts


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
            centre = taken[0] if taken else choices.item(int(draw() * len(choices)))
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
