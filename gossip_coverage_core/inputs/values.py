"""Readers that check one value each, and combine into a schema.

A reader takes the value, as text from a file or as an object from Python, and where it came from.
"""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from ..support.errors import InputError
from .text import CONTROL, nearest, shown

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_TRUE, _FALSE = ("true", "yes", "on", "y"), ("false", "no", "off", "n")


@dataclass(frozen=True)
class Where:
    """A value's place, for messages and for the paths that are relative to its file."""

    file: Path | None = None
    key: str = ""

    def at(self, part: str | int) -> "Where":
        step = f"[{part}]" if isinstance(part, int) else f".{part}"
        return Where(self.file, f"{self.key}{step}".lstrip("."))

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.key) if part) or "the call"

    def needs(self, expected: str, value: object) -> InputError:
        return InputError(f"{self} must be {expected}, not {shown(value)}")


Reader = Callable[[Any, Where], Any]


def parse_number(text: str) -> float | None:
    """A finite number with a decimal point, or None."""
    text = text.strip().replace("−", "-")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def scalar(value: Any) -> str:
    """Its text. A list or a mapping has none, and may be nested too deeply to write out."""
    return "" if isinstance(value, list | tuple | Mapping) else str(value).strip()


def number(low: float = -1e9, high: float = 1e9, *, above: bool = False) -> Reader:
    """From `low`, or from just `above` it, to `high`."""

    def read(value: Any, where: Where) -> float:
        text = scalar(value)
        if _MAYBE_THOUSANDS.fullmatch(text):
            raise InputError(
                f"{where}: the comma in {text} may mark decimals or thousands; "
                f"write {text.replace(',', '.')} or {text.replace(',', '')}"
            )
        result = parse_number(text.replace(",", "."))
        if result is None:
            raise where.needs("a number, with no unit", value)
        if result < low or (above and result == low):
            raise where.needs(f"{'more than' if above else 'at least'} {low:g}", result)
        if result > high:
            raise where.needs(f"at most {high:g}", result)
        return result

    return read


def integer(low: int, high: int = 2**63 - 1) -> Reader:
    def read(value: Any, where: Where) -> int:
        match = re.fullmatch(r"([+-]?\d{1,30})(\.0+)?", scalar(value), re.ASCII)
        if not match:
            raise where.needs("a whole number", value)
        result = int(match[1])
        if not low <= result <= high:
            raise where.needs(f"at least {low}" if result < low else f"at most {high:,}", result)
        return result

    return read


def flag(value: Any, where: Where) -> bool:
    word = scalar(value).lower()
    if word in _TRUE or word in _FALSE:
        return word in _TRUE
    if not word.isdecimal():
        raise where.needs("true or false", value)
    return word.strip("0") != ""


def text(value: Any, where: Where) -> str:
    if not isinstance(value, str | Path | Integral) or not scalar(value):
        raise where.needs("a word or a line of text", value)
    # A lone surrogate is no text, but in a path it stands for a byte that is not UTF-8.
    if CONTROL.search(scalar(value)) or (isinstance(value, str) and _SURROGATE.search(value)):
        raise where.needs("one line of printable text", value)
    return scalar(value)


def path(value: Any, where: Where) -> Path:
    """Absolute. In a file it is relative to that file, and elsewhere to the working folder."""
    folder = where.file.parent if where.file else Path()
    return (folder / os.path.expanduser(text(value, where))).absolute()  # noqa: PTH111 (never raises)


def choice(options: Sequence[str]) -> Reader:
    spelt = {option.replace("_", "-"): option for option in options}

    def read(value: Any, where: Where) -> str:
        word = scalar(value).lower().replace("_", "-")
        if word not in spelt:
            raise where.needs(f"{', '.join(options[:-1])} or {options[-1]}", value)
        return spelt[word]

    return read


def several(item: Reader, expected: str = "a list", low: int = 0, high: int = 10**6) -> Reader:
    """A list of `low` to `high` items."""

    def read(value: Any, where: Where) -> list[Any]:
        if not isinstance(value, list | tuple) or not low <= len(value) <= high:
            raise where.needs(expected, value)
        return [_read_part(item, each, where, index) for index, each in enumerate(value)]

    return read


def record(
    fields: Mapping[str, Reader],
    required: Sequence[str] = (),
    synonyms: Mapping[str, str] | None = None,
) -> Reader:
    """Known keys only. One with no value counts as not given. `synonyms` improve suggestions."""
    meanings = {**(synonyms or {}), **{key: key for key in fields}}

    def read(value: Any, where: Where) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise where.needs(f"`key: value` pairs ({', '.join(fields)})", value)
        given = {key: each for key, each in value.items() if each is not None}
        for key in value:
            if key not in fields:
                match = nearest(key, meanings)
                fix = f"did you mean {meanings[match]}?" if match else f"use {', '.join(fields)}"
                raise InputError(f"{where} has the unknown key {shown(key)}; {fix}")
        for key in required:
            if key not in given:
                raise InputError(f"{where} has no {key}; add it")
        return {key: _read_part(fields[key], each, where, key) for key, each in given.items()}

    return read


def _read_part(read: Reader, value: Any, where: Where, key: str | int) -> Any:
    try:
        return read(value, where.at(key))
    except InputError as error:
        error.keys = (key, *error.keys)
        raise
