"""Prints a benchmark's tables, and with `--write` puts them into the manual.

Each part of a benchmark owns one block of one page in docs/. Two comments mark the block:

    <!-- begin: python -m benchmarks.patrol waits --write -->
    <!-- end: python -m benchmarks.patrol waits --write -->

All that lies between them is replaced, and nothing else on the page is touched.

This module imports only the standard library, as the processes whose memory is measured load it.
"""

import argparse
import logging
import os
import platform
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
MARKER = re.compile(r"^<!-- (begin|end): (.*) --write -->$", re.MULTILINE)
VECTOR_FLAGS = {"avx512bw": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}


class SkippedError(Exception):
    """A part lacks something that it needs, such as a public map or Nav2."""


class MarkerError(Exception):
    """A page does not mark exactly one block for a part."""


class Table:
    def __init__(self, *header: str, title: str = "") -> None:
        self.title = title
        self._lines = [list(header)]

    def add(self, *cells: object) -> None:
        """The row also goes to stderr at once, as the whole table may take many minutes."""
        row, columns = [str(cell).replace("|", r"\|") for cell in cells], len(self._lines[0])
        if len(row) != columns:
            raise ValueError(f"a table of {columns} columns cannot take the row {row}")
        self._lines.append(row)
        print(" ", " | ".join(row), file=sys.stderr, flush=True)

    def __str__(self) -> str:
        """Reads well both in a terminal and as Markdown."""
        header, *rows = self._lines
        widths = [max(3, *map(len, column)) for column in zip(*self._lines, strict=True)]
        lines = [header, ["-" * width for width in widths], *rows]
        grid = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
        return f"{self.title}\n\n{grid}" if self.title else grid


@dataclass(frozen=True)
class Picture:
    """A file that a part has drawn. `--write` copies it to docs/images/`name`."""

    source: Path
    name: str


Output = Table | Iterable[Table | Picture]


@dataclass(frozen=True)
class Part:
    """One experiment of a benchmark. Its function's name and docstring are what users see."""

    benchmark: str
    run: Callable[[], Output]
    page: str
    timed: bool = False
    """Whether its figures depend on the machine, so that its block must name the hardware."""

    @property
    def name(self) -> str:
        return self.run.__name__

    @property
    def command(self) -> str:
        return f"python -m benchmarks.{self.benchmark} {self.name}"


def hardware() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*:\s*(.+)$", cpu, re.MULTILINE)
    vectors = next((f" with {name}" for flag, name in VECTOR_FLAGS.items() if flag in cpu), "")
    kind = "virtual core" if "hypervisor" in cpu else "core"
    cores = len(os.sched_getaffinity(0))
    return (
        f"{model[1] if model else platform.machine()}{vectors}, {cores} {kind}{'s' * (cores > 1)}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}"
    )


def find_block(page: Path, command: str) -> tuple[str, str]:
    """The page's text up to the end of the first marker, and from the start of the second."""
    if not page.is_file():
        raise MarkerError(f"{page} is missing, and should hold the block of `{command}`")
    text = page.read_text(encoding="utf-8")
    markers = list(MARKER.finditer(text))
    own = [marker for marker in markers if marker[2] == command]
    if (kinds := [marker[1] for marker in own]) != ["begin", "end"]:
        raise MarkerError(
            f"{page} must have one line `<!-- begin: {command} --write -->` and then one line "
            f"`<!-- end: {command} --write -->`, but has: {', '.join(kinds) or 'neither'}"
        )
    begin, end = own
    if markers.index(end) != markers.index(begin) + 1:
        raise MarkerError(f"{page} has another marker inside the block of `{command}`: move it out")
    return text[: begin.end()], text[end.start() :]


def write_block(page: Path, command: str, block: str) -> None:
    before, after = find_block(page, command)
    page.write_text(f"{before}\n\n{block}\n\n{after}", encoding="utf-8")


def run_part(part: Part, write: bool, docs: Path = DOCS) -> None:
    print(f"\n{part.name}: {part.run.__doc__}", flush=True)
    try:
        output = part.run()
        items = [output] if isinstance(output, Table) else list(output)
    except SkippedError as error:
        print(f"skipped: {error}", flush=True)
        return
    source = f"From `{part.command}`" + (f", on {hardware()}." if part.timed else ".")
    block = "\n\n".join([*(str(item) for item in items if isinstance(item, Table)), source])
    print(f"\n{block}", flush=True)
    if write:
        write_block(docs / part.page, part.command, block)
        for picture in (item for item in items if isinstance(item, Picture)):
            shutil.copyfile(picture.source, docs / "images" / picture.name)
        print(f"written to {docs / part.page}", flush=True)


def run_chosen(parts: Sequence[Part], write: bool, docs: Path = DOCS) -> None:
    """The markers are checked first, so that an hour of runs cannot end in a refusal."""
    try:
        for part in parts if write else ():
            find_block(docs / part.page, part.command)
        for part in parts:
            run_part(part, write, docs)
    except MarkerError as error:
        sys.exit(f"error: {error}")


def add_write_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--write", action="store_true", help="also put the tables into docs/")


def run_parts(description: str | None, parts: Sequence[Part]) -> None:
    """The command line of a benchmark: one part by name, or all."""
    parser = argparse.ArgumentParser(
        prog=f"python -m benchmarks.{parts[0].benchmark}", description=description
    )
    parser.add_argument("part", nargs="?", choices=[part.name for part in parts])
    add_write_option(parser)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    run_chosen([part for part in parts if arguments.part in (None, part.name)], arguments.write)
