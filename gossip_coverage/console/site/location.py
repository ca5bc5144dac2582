"""Which file holds the site. After the first save from a bare map, that is a new scenario."""

import itertools
import os
from contextlib import suppress
from pathlib import Path

_NOTE = "scenario_file"
"""In the console's folder. Its lines are the names of a map, and of the scenario beside it."""


def scenario_file(source: Path, data: Path) -> Path:
    """`source` is what the console was started with, and `data` its folder."""
    with suppress(OSError, ValueError):
        bare, made = map(os.fsdecode, (data / _NOTE).read_bytes().split(b"\n"))
        if bare == source.name and source.with_name(made).exists():
            return source.with_name(made)
    return source


def go_on_with(made: Path, source: Path, data: Path) -> None:
    (data / _NOTE).write_bytes(os.fsencode(f"{source.name}\n{made.name}"))


def free_name(bare: Path) -> Path:
    """The one that `init` would take, unless that exists."""
    stems = itertools.chain([bare.stem], (f"{bare.stem}.{k}" for k in itertools.count(2)))
    paths = (bare.with_name(f"{stem}.scenario.yaml") for stem in stems)
    return next(path for path in paths if not os.path.lexists(path))
