"""Edge lists with the header `source,target,weight`, as people and spreadsheets write them."""

import csv
import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ..text import CONTROL, check_decoded, nearest, shown
from ..values import parse_number
from .network import Edge, Network, connect, is_integer

log = logging.getLogger(__name__)

_REQUIRED = ("source", "target", "weight")
_POSITIONS = ("source_x", "source_y", "target_x", "target_y")
_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, dict[str, str]]
"""A line number, and the cells by column."""


def read_csv(path: Path, text: str) -> Network:
    lines = text.split("\n")
    first, delimiter, header = _find_header(path, lines)
    columns = _columns(path, header)
    rows = list(_rows(path, lines, first + 1, delimiter, header))
    numeric = [column for column in columns if column not in ("source", "target")]
    mark = _decimal_mark(path, rows, numeric, delimiter)
    edges: list[Edge] = []
    positions: dict[str, list[float]] = {}
    for line, cells in rows:
        where = f"{path}, line {line}"
        check_decoded(cells["source"] + cells["target"], path, line)
        source, target = (_name(where, cells, end) for end in ("source", "target"))
        weight, *xy = (_number(where, cells, column, mark) for column in numeric)
        if weight <= 0 and source != target:
            raise InputError(f"{where}: the weight is {weight:g}; give a length above 0")
        edges.append((source, target, weight))
        for name, position in ((source, xy[:2]), (target, xy[2:])) if xy else ():
            if positions.setdefault(name, position) != position:
                raise InputError(f"{where}: {shown(name)} was at {positions[name]}; keep it there")
    names = list(dict.fromkeys(name for edge in edges for name in edge[:2]))
    _warn_of_lookalikes(path, names)
    return connect(path, names, edges, positions)


def _find_header(path: Path, lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's index, delimiter and cells. What stands above it is a title."""
    candidates = []
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            cells = next(
                csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), []
            )
            header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
            if set(_REQUIRED) <= set(header):
                return index, delimiter, header
            candidates.append(header)
    best = max(candidates, key=lambda header: len(set(_REQUIRED) & set(header)))
    missing = next(column for column in _REQUIRED if column not in best)
    if slip := nearest(missing, set(best) - set(_REQUIRED)):
        raise InputError(f"{path} has no column {missing}; did you mean it by {shown(slip)}?")
    raise InputError(f"{path} has no column {missing}; give it the header source,target,weight")


def _columns(path: Path, header: Sequence[str]) -> tuple[str, ...]:
    has_positions = not set(_POSITIONS).isdisjoint(header)
    columns = _REQUIRED + _POSITIONS if has_positions else _REQUIRED
    for column in columns:
        if header.count(column) != 1:
            raise InputError(
                f"{path} has {header.count(column)} columns named {column}; "
                f"give it one each of {','.join(columns)}"
            )
    if others := [column for column in header if column and column not in columns]:
        log.warning("%s: ignoring the column(s) %s", path, shown(others))
    return columns


def _rows(
    path: Path, lines: Sequence[str], first: int, delimiter: str, header: Sequence[str]
) -> Iterator[Row]:
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells, line = [cell.strip() for cell in raw], first + reader.line_num
            cells += [""] * (len(header) - len(cells))
            if any(cells[len(header) :]):
                raise InputError(
                    f"{path}, line {line}: more cells than the header has; "
                    f"put quotes around any name or number that holds {shown(delimiter)}"
                )
            if any(cells):
                yield line, dict(zip(header, cells, strict=False))
    except csv.Error as error:
        line = first + reader.line_num
        raise InputError(f"{path}, line {line}: {error}; check its quotes") from None


def _decimal_mark(path: Path, rows: Sequence[Row], columns: Sequence[str], delimiter: str) -> str:
    """One mark for the whole file. 1,250 and 1.250 do not tell which it is, but 2,5 does."""
    numbers = [(line, cells[column]) for line, cells in rows for column in columns]
    doubtful = [(line, cell) for line, cell in numbers if _MAYBE_THOUSANDS.fullmatch(cell)]
    for _, cell in numbers:
        marks = re.findall(r"[.,]", cell)
        if len(marks) == 1 and not _MAYBE_THOUSANDS.fullmatch(cell):
            return str(marks[0])
    usual = "," if delimiter == ";" else "."
    for line, cell in doubtful:
        if usual not in cell:
            raise InputError(
                f"{path}, line {line}: the mark in {cell} may stand for decimals or thousands; "
                f"write {re.sub('[.,]', usual, cell)} or {re.sub('[.,]', '', cell)}"
            )
    return usual


def _name(where: str, cells: dict[str, str], column: str) -> str:
    name = unicodedata.normalize("NFC", cells[column])
    if CONTROL.search(name):
        raise InputError(f"{where}: the {column} {shown(name)} has a control character; remove it")
    if not name:
        raise InputError(f"{where}: the {column} is empty; name a vertex, or remove the line")
    whole = re.sub(r"\.0$", "", name)  # pandas writes a column of integers so, if it has a gap.
    return str(int(whole)) if is_integer(whole) else name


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


def _number(where: str, cells: dict[str, str], column: str, mark: str) -> float:
    cell = cells[column]
    other_mark = "," if mark == "." else "."
    number = None if other_mark in cell else parse_number(cell.replace(",", "."))
    if number is None or abs(number) > 1e15:
        raise InputError(
            f"{where}: cannot read the {column} {shown(cell)}; "
            f"write a number like 1250{mark}5, with no unit and no mark for thousands"
        )
    return number
