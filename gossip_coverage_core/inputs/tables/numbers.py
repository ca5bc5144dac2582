"""Numbers and units as spreadsheets write them."""

import logging
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...support.errors import InputError
from ..values import parse_number

log = logging.getLogger(__name__)

Units = Mapping[str, float]
"""The units that a column may be in, and the size of each."""


def _units(sizes: Mapping[str, float]) -> Units:
    return {name: size for names, size in sizes.items() for name in names.split()}


METRES = _units(
    {"m metre metres meter meters": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft feet": 0.3048}
)
SECONDS = _units({"s sec second seconds": 1, "min minute minutes": 60, "h hour hours": 3600})
RADIANS = _units({"rad radian radians": 1, "° deg degree degrees": math.pi / 180})

_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<by>[., '’])(\d{2,3}(?P=by))*\d{3}(?!\d)")
"""A whole part with marks for thousands, or for lakhs."""


def plain_digits(cell: str) -> str:
    """Full-width digits and signs, and narrow or no-break spaces, become their ASCII kin."""
    if cell.isascii():
        return cell
    # Not NFKC throughout, which would make 10² into 102.
    wide = re.sub(r"[\uff01-\uff5e]", lambda sign: unicodedata.normalize("NFKC", sign[0]), cell)
    return re.sub(r"\s", " ", wide).replace("−", "-")


def read_number(cell: str, mark: str) -> float | None:
    """With `mark` for decimals. None for anything else."""
    cell = plain_digits(cell)
    if (whole := _GROUPED.match(cell)) and whole["by"] != mark:
        cell = whole[0].replace(whole["by"], "") + cell[whole.end() :]
    return None if _other(mark) in cell else parse_number(cell.replace(",", "."))


def decimal_mark(path: Path, cells: Sequence[tuple[int, str]], delimiter: str) -> str:
    """One mark for all (line, cell). 1,250 and 1.250 do not tell which it is, but 2,5 does."""
    doubtful = []
    for line, cell in cells:
        if _MAYBE_THOUSANDS.fullmatch(digits := plain_digits(cell)):
            doubtful.append((line, digits))
        elif "." in digits or "," in digits:
            fits = [mark for mark in ".," if read_number(digits, mark) is not None]
            if len(fits) == 1:
                return fits[0]
    usual = "," if delimiter == ";" else "."
    for line, cell in doubtful:
        if usual not in cell:
            raise InputError(
                f"{path}, line {line}: the mark in {cell} may stand for decimals or thousands; "
                f"write {re.sub('[.,]', usual, cell)} or {re.sub('[.,]', '', cell)}"
            )
    if doubtful and usual == ",":
        log.warning(
            "%s, line %d: the comma in %s is read as a decimal mark, as the file has semicolons; "
            "remove it if it stands for thousands",
            *(path, *doubtful[0]),
        )
    return usual


def _other(mark: str) -> str:
    return "," if mark == "." else "."
