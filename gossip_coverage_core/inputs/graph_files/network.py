"""What every reader of graph files returns, and the tidying that they share."""

import logging
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.limits import VERTICES
from ..text import shown

log = logging.getLogger(__name__)

Edge = tuple[str, str, float]
"""The names of both ends, and the length."""

SHORTEST = 0.001
"""m. The length of an edge between two vertices on one spot, as lengths must be above 0."""


@dataclass(frozen=True, eq=False)
class GraphFile:
    """A graph as its file gives it, which may be in several parts."""

    names: Sequence[str]
    edges: NDArray[np.int64]
    weights: Floats
    xy: Floats | None = None
    robots: int | None = None
    """The size of fleet that the file asks for."""
    cell_size: float | None = None
    """Set for a grid."""
    chargers: Sequence[str] = ()
    """The names of the vertices that have one."""


def straight_length(one: Sequence[float], other: Sequence[float]) -> float:
    # Not math.hypot, whose last digit differs between Python versions.
    dx, dy = one[0] - other[0], one[1] - other[1]
    return math.sqrt(dx * dx + dy * dy)


def warn_of_one_way(path: Path, edges: Iterable[Edge]) -> None:
    directions = {edge[:2] for edge in edges}
    if one_way := sum((end, start) not in directions for start, end in directions):
        log.warning("%s: %d one-way edge(s) count as two-way", path, one_way)


def is_integer(name: str) -> bool:
    return re.fullmatch(r"[+-]?\d{1,30}", name, re.ASCII) is not None


def connect(
    path: Path,
    names: Sequence[str],
    listed: Iterable[Edge],
    positions: Mapping[str, Sequence[float]] | None = None,
) -> GraphFile:
    """Orders vertices by id where all ids are integers. Keeps each pair's shortest edge."""
    VERTICES.check(len(names), path, "use a smaller graph")
    if all(map(is_integer, names)):
        names = sorted(names, key=int)
    number = {name: index for index, name in enumerate(names)}
    lengths: dict[tuple[int, int], float] = {}
    loops, conflicts = [], []
    for source, target, length in listed:
        u, v = sorted((number[source], number[target]))
        if u == v:
            loops.append(source)
        elif lengths.setdefault((u, v), length) != length:
            conflicts.append((source, target))
            lengths[u, v] = min(lengths[u, v], length)
    if not lengths:
        raise InputError(f"{path} has no edge between two vertices; list at least one")
    if loops:
        log.warning(
            "%s: ignoring %d edge(s) from a vertex to itself, the first at %s",
            *(path, len(loops), shown(loops[0])),
        )
    if conflicts:
        log.warning(
            "%s: %d edge(s) repeat with another weight, the first %s; the least weight counts",
            *(path, len(conflicts), shown(conflicts[0])),
        )
    pairs = sorted(lengths)
    xy = np.array([positions[name] for name in names], dtype=float) if positions else None
    return GraphFile(names, np.array(pairs), np.array([lengths[pair] for pair in pairs]), xy)
