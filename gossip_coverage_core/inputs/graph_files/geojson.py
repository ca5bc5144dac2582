"""Graphs of Nav2's route server: Points are vertices, and lines name their two ends by id."""

import json
import logging
import math
from pathlib import Path
from typing import Any

from ...errors import InputError
from .. import values
from ..values import Where
from .network import Edge, Network, connect

log = logging.getLogger(__name__)

_coordinates = values.several(values.number(), "[x, y]", 2, 4)


def read_geojson(path: Path, text: str) -> Network:
    """An edge is as long as the straight line between its ends, as the route server takes it."""
    points: dict[str, list[float]] = {}
    lines = []
    for index, feature in enumerate(_features(path, text)):
        where = Where(path, "features").at(index)
        geometry = _part(feature, "geometry")
        kind = _part(geometry, "type")
        if kind == "Point":
            if (name := _id(feature, "id", where)) in points:
                raise InputError(f"{where}: two points have the id {name}; renumber one")
            points[name] = _coordinates(geometry.get("coordinates"), where.at("coordinates"))[:2]
        elif kind in ("LineString", "MultiLineString"):
            lines.append((_id(feature, "startid", where), _id(feature, "endid", where), where))
    edges = [_edge(points, *line) for line in lines]
    directions = {edge[:2] for edge in edges}
    if one_way := sum((end, start) not in directions for start, end in directions):
        log.warning("%s: %d one-way edge(s) count as two-way", path, one_way)
    return connect(path, list(points), edges, points)


def _features(path: Path, text: str) -> list[Any]:
    try:
        features = _part(json.loads(text), "features")
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}); export it again") from None
    if not isinstance(features, list):
        raise InputError(f"{path} has no list of `features`; name a route server's GeoJSON graph")
    return features


def _part(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _id(feature: Any, key: str, where: Where) -> str:
    value = _part(_part(feature, "properties"), key)
    if value is None:
        raise InputError(f"{where} has no `{key}` among its properties; add it")
    return str(values.integer(0)(value, where.at(key)))


def _edge(points: dict[str, list[float]], start: str, end: str, where: Where) -> Edge:
    for name in (start, end):
        if name not in points:
            raise InputError(f"{where} ends at {name}, which is no point's id; add that point")
    # Not math.hypot, whose last digit differs between Python versions.
    dx, dy = (a - b for a, b in zip(points[start], points[end], strict=True))
    length = math.sqrt(dx * dx + dy * dy)
    if length == 0 and start != end:
        raise InputError(f"{where} joins {start} and {end}, which lie on one spot; merge them")
    return start, end, length
