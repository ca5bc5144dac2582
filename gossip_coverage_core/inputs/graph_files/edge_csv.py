"""Edge lists with the header `source,target,weight`."""

import logging
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ...support.errors import InputError
from ..tables import METRES, parse_table
from ..tables.numbers import plain_digits
from ..text import shown
from .network import Edge, GraphFile, connect, is_integer

log = logging.getLogger(__name__)

_REQUIRED = ("source", "target", "weight")
_POSITIONS = ("source_x", "source_y", "target_x", "target_y")


def read_csv(path: Path, text: str) -> GraphFile:
    lengths = dict.fromkeys(("weight", *_POSITIONS), METRES)
    table = parse_table(path, text, _REQUIRED, _POSITIONS, lengths)
    missing = [column for column in _POSITIONS if column not in table.columns]
    if 0 < len(missing) < len(_POSITIONS):
        raise InputError(f"{path} has no column {missing[0]}; give all of {','.join(_POSITIONS)}")
    edges: list[Edge] = []
    positions: dict[str, list[float]] = {}
    for row in table.rows:
        source, target = _name(row.text("source")), _name(row.text("target"))
        weight = row.number("weight")
        if weight <= 0 and source != target:
            raise InputError(f"{row.where}: the weight is {weight:g}; give a length above 0")
        edges.append((source, target, weight))
        for name, end in () if missing else ((source, "source"), (target, "target")):
            position = [row.number(f"{end}_x"), row.number(f"{end}_y")]
            if positions.setdefault(name, position) != position:
                raise InputError(
                    f"{row.where}: {shown(name)} was at {positions[name]}; keep it there"
                )
    names = list(dict.fromkeys(name for edge in edges for name in edge[:2]))
    _warn_of_lookalikes(path, names)
    return connect(path, names, edges, positions)


def _name(cell: str) -> str:
    """An id that is a whole number is the same in any form. pandas writes 7.0 for 7."""
    digits = plain_digits(cell).removesuffix(".0")
    return str(int(digits)) if is_integer(digits) else cell


def _warn_of_lookalikes(path: Path, names: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        core = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if first.setdefault(core, name) != name:
            log.warning(
                "%s: %s and %s count as two vertices; spell them alike if they are one",
                *(path, shown(first[core]), shown(name)),
            )
            return
