"""The named places of a scenario: docks, checkpoints and zones."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..scenario import MAX_CHECKPOINTS, Checkpoint, Dock, Robot
from ..site.areas import check_area
from ..support.arrays import Corners
from ..support.errors import InputError
from .faults import check_known
from .schema import checkpoint
from .site import Keys, Site, nearest_vertex
from .tables import METRES, RADIANS, SECONDS, read_table
from .values import Where

_DOCK_OFF_THE_FLOOR = 2.0  # m that a dock may lie inside a keep-out zone or a niche


def read_docks(site: Site, keys: Keys, robots: Sequence[Robot]) -> tuple[Dock, ...]:
    """With no `docks`, those that the graph file marks as chargers."""
    listed = keys.get("docks", [{"name": name, "vertex": name} for name, _ in site.chargers])
    docks = []
    for each in listed:
        subject = f"the dock {each['name']}"
        vertex, x, y, yaw = _place(site, subject, each, leeway=_DOCK_OFF_THE_FLOOR)
        if "robot" in each:
            check_known(subject, each["robot"], [robot.name for robot in robots], "robots")
        docks.append(Dock(each["name"], vertex, (x, y, yaw or 0.0), each.get("robot")))
    _check_distinct("docks", (dock.name for dock in docks))
    return tuple(docks)


def read_checkpoints(site: Site, keys: Keys) -> tuple[Checkpoint, ...]:
    listed = keys.get("checkpoints", ())
    checkpoints = []
    for each in _from_csv(listed) if isinstance(listed, Path) else listed:
        name, every, action = each["name"], each["every"], each.get("action", "")
        vertex, x, y, heading = _place(site, f"the checkpoint {name}", each, leeway=0.0)
        checkpoints.append(Checkpoint(name, vertex, x, y, every, heading, action))
    _check_distinct("checkpoints", (each.name for each in checkpoints))
    return tuple(checkpoints)


def read_zones(site: Site, keys: Keys) -> dict[str, Corners]:
    zones = keys.get("zones", ())
    _check_distinct("zones", (zone["name"] for zone in zones))
    for zone in zones:
        check_area(site.graph, zone["polygon"], f"the zone {zone['name']}", may_be_all=False)
    return {zone["name"]: zone["polygon"] for zone in zones}


def _from_csv(path: Path) -> Iterator[Keys]:
    units = {"x": METRES, "y": METRES, "heading": RADIANS, "every": SECONDS}
    table = read_table(path, ("name", "x", "y", "every"), ("heading", "action"), units)
    if not 0 < len(table.rows) <= MAX_CHECKPOINTS:
        raise InputError(f"{path} has {len(table.rows)} checkpoints; list 1 to {MAX_CHECKPOINTS:,}")
    for row in table.rows:
        columns = ("x", "y", "heading") if row.has("heading") else ("x", "y")
        keys = {
            "name": row.text("name"),
            "at": [row.number(column) for column in columns],
            "every": row.number("every"),
            "action": row.text("action") if row.has("action") else None,
        }
        yield checkpoint(keys, Where(Path(row.where)))


def _place(
    site: Site, subject: str, keys: Keys, *, leeway: float
) -> tuple[int, float, float, float | None]:
    """Its vertex, x, y and heading."""
    xy = site.graph.xy
    x, y, *rest = keys.get("at", (0.0, 0.0))
    heading = rest[0] if rest else None
    if "vertex" in keys:
        check_known(subject, keys["vertex"], site.vertex_names or (), "the graph file")
        vertex = (site.vertex_names or ()).index(keys["vertex"])
        if "at" not in keys and xy is not None:
            x, y = xy[vertex].tolist()
        return vertex, x, y, heading
    if "at" not in keys or xy is None:
        fix = "`vertex`, as the graph has no positions" if xy is None else "`at: [x, y, yaw]`"
        raise InputError(f"{subject} has no place; give it {fix}")
    vertex = site.floor.locate(x, y) if site.floor else nearest_vertex(xy, x, y)
    distance = math.dist((x, y), xy[vertex])
    if site.floor is None:
        problem = "off the graph" if distance > site.graph.weights.max() else None
    else:
        problem = site.floor.problem_at(x, y)
        if problem == "in a keep-out zone" and distance <= leeway:
            problem = None
    if problem:
        raise InputError(f"{subject} at ({x:g}, {y:g}) is {problem}; move it onto the floor")
    return vertex, x, y, heading


def _check_distinct(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"{count} {key} are named {name}; give each a name of its own")
