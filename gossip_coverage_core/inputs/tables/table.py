"""Finds the table in a CSV file: below any title, and without its rows of units and totals."""

import csv
import logging
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...support.errors import InputError
from ...support.limits import GRAPH_BYTES
from ..text import CONTROL, check_decoded, nearest, read_text, shown
from .numbers import Units, decimal_mark, plain_digits, read_number

log = logging.getLogger(__name__)

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|sum|summe|gesamt|somme|suma|итого|合計|合计|합계) ?:?",
    re.IGNORECASE,
)

Cells = dict[str, str]
OtherNames = Mapping[str, Sequence[str]]
"""For a column that a file may lack, those that can stand for it, the best first."""
_NO_OTHERS: OtherNames = {}


@dataclass(frozen=True, slots=True)
class Row:
    path: Path
    line: int
    cells: Cells
    """By column, trimmed. An optional column that the file lacks is missing."""
    mark: str
    """For decimals."""
    scales: Mapping[str, float]

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def text(self, column: str) -> str:
        text = unicodedata.normalize("NFC", self.cells.get(column, ""))
        check_decoded(text, self.path, self.line)
        if CONTROL.search(text):
            raise InputError(
                f"{self.where}: the {column} {shown(text)} has a control character; remove it"
            )
        if not text:
            raise InputError(f"{self.where}: the {column} is empty; fill it in, or remove the line")
        return text

    def number(self, column: str) -> float:
        """In metres, seconds or radians, whatever unit the file states."""
        cell = self.cells.get(column, "")
        number = read_number(cell, self.mark)
        if number is None or abs(number) > 1e15:
            raise InputError(
                f"{self.where}: cannot read the {column} {shown(cell)}; "
                f"write a number like 1250{self.mark}5, with no unit"
            )
        return number * self.scales.get(column, 1)


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    """Those asked for that the file has."""
    rows: list[Row]
    units: Mapping[str, str]
    """By column, what its brackets or the row of units say, in lower case."""


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str],
    numeric: Mapping[str, Units],
    other_names: OtherNames = _NO_OTHERS,
) -> Table:
    """Columns are named in lower case, with `_` for spaces. `numeric` gives some their units."""
    text = read_text(path, GRAPH_BYTES, code_pages=True)
    return parse_table(path, text, required, optional, numeric, other_names)


def parse_table(
    path: Path,
    text: str,
    required: Sequence[str],
    optional: Sequence[str],
    numeric: Mapping[str, Units],
    other_names: OtherNames = _NO_OTHERS,
) -> Table:
    """As `read_table`, for a file that has been read."""
    lines = text.split("\n")
    first, delimiter, titles = _find_header(path, lines, required, other_names)
    header = [name for name, _ in titles]
    columns = _columns(path, header, (*required, *optional))
    rows = list(_rows(path, lines, first + 1, delimiter, header))
    numeric = {column: units for column, units in numeric.items() if column in columns}
    words = [column for column in required if column not in numeric]
    stated = dict(titles)
    if rows and _is_units(rows[0][1], words, numeric):
        stated |= {column: cell for column, cell in rows.pop(0)[1].items() if _unit(cell)}
    numbers = [(line, cells[column]) for line, cells in rows for column in numeric]
    mark = decimal_mark(path, numbers, delimiter)
    if len(rows) > 1 and _is_total([cells for _, cells in rows], words, numeric, mark):
        log.warning("%s, line %d: ignoring the row of totals", path, rows.pop()[0])
    scales = {column: _scale(path, column, stated[column], numeric[column]) for column in numeric}
    units = {column: _unit(stated[column]) for column in columns}
    return Table(columns, [Row(path, line, cells, mark, scales) for line, cells in rows], units)


def _find_header(
    path: Path, lines: Sequence[str], required: Sequence[str], other_names: OtherNames
) -> tuple[int, str, list[tuple[str, str]]]:
    """The header's index and delimiter, and each column's name and unit."""
    candidates = []
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            reader = csv.reader(
                [line[:10_000].replace("\0", "")], delimiter=delimiter, skipinitialspace=True
            )
            titles = _renamed([_title(cell) for cell in next(reader, [])], other_names)
            candidates.append({name for name, _ in titles})
            if candidates[-1].issuperset(required):
                return index, delimiter, titles
    best = max(candidates, key=lambda names: len(names.intersection(required)))
    missing = next(column for column in required if column not in best)
    if slip := nearest(missing, best.difference(required)):
        raise InputError(f"{path} has no column {missing}; did you mean it by {shown(slip)}?")
    raise InputError(f"{path} has no column {missing}; give it the header {','.join(required)}")


def _title(cell: str) -> tuple[str, str]:
    """`Source X (m)` is the column source_x, in m."""
    cell = plain_digits(cell).strip().lower()
    match = _BRACKETED.fullmatch(cell[:200])
    name, unit = match.groups() if match else (cell, "")
    return re.sub(r"[\s-]+", "_", name), unit


def _renamed(titles: list[tuple[str, str]], other_names: OtherNames) -> list[tuple[str, str]]:
    names = dict(titles)
    meant = {
        next((name for name in (column, *others) if name in names), column): column
        for column, others in other_names.items()
    }
    return [(meant.get(name, name), unit) for name, unit in titles]


def _columns(path: Path, header: Sequence[str], known: Sequence[str]) -> tuple[str, ...]:
    for column in known:
        if header.count(column) > 1:
            raise InputError(f"{path} has {header.count(column)} columns named {column}; keep one")
    if others := [column for column in header if column and column not in known]:
        log.warning("%s: ignoring the column(s) %s", path, shown(others))
    return tuple(column for column in known if column in header)


def _rows(
    path: Path, lines: Sequence[str], first: int, delimiter: str, header: Sequence[str]
) -> Iterator[tuple[int, Cells]]:
    spaced = (line.rstrip("\r") + " " for line in lines[first:])  # For a break inside a cell.
    reader = csv.reader(spaced, delimiter=delimiter, skipinitialspace=True)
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
                row = dict(zip(header, cells, strict=False))
                if "" in row:  # Of the columns with no name, the first may hold a label.
                    row[""] = cells[header.index("")]
                yield line, row
    except csv.Error as error:
        line = first + reader.line_num
        raise InputError(f"{path}, line {line}: {error}; check its quotes") from None


def _unit(cell: str) -> str:
    return plain_digits(cell).lower().strip("()[]-–—. ")


def _is_units(cells: Cells, words: Sequence[str], numeric: Mapping[str, Units]) -> bool:
    """A first row such as `a,b,n/a` is none, but data with a fault."""
    if any(re.search(r"\d", cells[column]) for column in numeric):
        return False
    return not any(_unit(cells[column]) for column in words) or any(
        _unit(cells[column]) in units or _BRACKETED.fullmatch(cells[column][:200])
        for column, units in numeric.items()
    )


def _scale(path: Path, column: str, stated: str, units: Units) -> float:
    unit = _unit(stated)
    if unit and units and unit not in units:
        log.warning(
            "%s: the %s is in %s, which is unknown here, and is read as %s",
            *(path, column, shown(unit), next(iter(units))),
        )
    return units.get(unit, 1)


def _is_total(
    rows: Sequence[Cells], words: Sequence[str], numeric: Mapping[str, Units], mark: str
) -> bool:
    """The last row is a total if two of these hold: it says so, it has gaps, and it adds up."""
    *data, last = rows

    def adds_up(column: str) -> bool:
        total = read_number(last[column], mark)
        parts = (read_number(cells[column], mark) or 0 for cells in data)
        return bool(total and math.isclose(total, math.fsum(parts), rel_tol=1e-3))

    has_gaps = not all(last[column] for column in words)
    if _TOTAL.fullmatch(next(filter(None, last.values()), "")):
        return has_gaps or not words or any(map(adds_up, numeric))
    return has_gaps and len(data) > 1 and any(map(adds_up, numeric))
