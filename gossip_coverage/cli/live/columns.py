"""A plain table, one line to a row however narrow the terminal."""

from collections.abc import Iterable, Sequence

from gossip_coverage_core.support.terminal import printable


def print_lines(lines: Iterable[str]) -> None:
    print_columns([[line] for line in lines])


def print_columns(rows: Sequence[Sequence[object]]) -> None:
    """What came over the network may hold anything, so each cell is kept to one line."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
