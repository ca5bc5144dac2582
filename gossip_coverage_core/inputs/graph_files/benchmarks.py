"""Two public benchmark formats: Moving AI grids, and OR-Library's p-median graphs."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...support.errors import InputError
from ...support.limits import VERTICES
from .. import values
from ..values import Where
from .network import GraphFile, connect

_GRID_HEADER = re.compile(
    r"\s*type +\w+\s+height +(\d{1,9})\s+width +(\d{1,9})\s+map\s", re.IGNORECASE
)
_PMED_HEADER = re.compile(r"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n")
_PASSABLE = b".GS"
"""Plain ground, ground and swamp."""


def read_grid(path: Path, text: str, cell_size: float) -> GraphFile:
    """The lattice of free cells. A vertex is named `column:row`, counting from the top left."""
    header = _GRID_HEADER.match(text)
    if not header:
        raise InputError(f"{path} must begin with lines of type, height, width and map; add them")
    height, width = map(int, header.groups())
    lines = text[header.end() :].split()
    if not lines or len(lines) != height or any(len(line) != width for line in lines):
        raise InputError(f"{path} does not have {height} rows of {width} cells; correct its header")
    cells = np.frombuffer("".join(lines[::-1]).encode("ascii", "replace"), dtype=np.uint8)
    free = np.isin(cells, list(_PASSABLE)).reshape(height, width)
    VERTICES.check(int(free.sum()), path, "use a smaller grid")
    number = np.cumsum(free).reshape(free.shape) - 1
    sideways, upward = free[:, :-1] & free[:, 1:], free[:-1] & free[1:]
    lower = np.concatenate([number[:, :-1][sideways], number[:-1][upward]])
    upper = np.concatenate([number[:, 1:][sideways], number[1:][upward]])
    if not len(lower):
        raise InputError(f"{path} has no two free cells side by side; mark free cells with `.`")
    rows, columns = np.nonzero(free)
    return GraphFile(
        names=[f"{x}:{height - 1 - y}" for y, x in np.argwhere(free).tolist()],
        edges=np.column_stack([lower, upper]),
        weights=np.full(len(lower), cell_size),
        xy=(np.column_stack([columns, rows]) + 0.5) * cell_size,
        cell_size=cell_size,
    )


def is_pmed(text: str) -> bool:
    return _PMED_HEADER.match(text) is not None


def read_pmed(path: Path, text: str) -> GraphFile:
    """`n m p`, then m lines of `u v cost`. The published optima take a pair's last cost."""
    lines = [(row, line.split()) for row, line in enumerate(text.split("\n"), 1) if line.strip()]
    n, m, p = (values.integer(1)(word, Where(path, "each of n m p")) for word in lines[0][1])
    VERTICES.check(n, path, "use a smaller graph")
    if len(lines) - 1 != m:
        raise InputError(
            f"{path} promises {m} edges and lists {len(lines) - 1}; correct its first line, or "
            "give an edge list commas and the header source,target,weight"
        )
    vertex, cost = values.integer(1, n), values.number(0, 1e15, above=True)
    costs = {}
    for row, words in lines[1:]:
        where = Where(path, f"line {row}")
        if len(words) != 3:
            raise where.needs("`u v cost`", " ".join(words))
        u, v = sorted(vertex(word, Where(path, f"a vertex on line {row}")) for word in words[:2])
        costs[str(u), str(v)] = cost(words[2], Where(path, f"the cost on line {row}"))
    names = [str(index + 1) for index in range(n)]
    return replace(connect(path, names, ((*pair, c) for pair, c in costs.items())), robots=p)
