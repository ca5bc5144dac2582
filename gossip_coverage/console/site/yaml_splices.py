"""Takes text out of a file and puts text in. Comments stay, and so does each untouched byte."""

import bisect
import re
from collections import defaultdict
from collections.abc import Iterator

from gossip_coverage_core.inputs.text import BYTE_ORDER_MARK, unicode_encoding

from .yaml_layout import YamlLayout

_LINE = re.compile(r"([^\r\n]*)(\r\n|\r|\n|\Z)")


class Splices:
    """Positions are those of a layout, whose text has the file's lines and columns."""

    def __init__(self, layout: YamlLayout) -> None:
        self._layout = layout
        self._line_starts = [0, *(end.end() for end in re.finditer("\n", layout.text))]
        self.gone: set[int] = set()
        self._put: dict[int, str] = defaultdict(str)
        self._below: dict[int, list[str]] = defaultdict(list)

    def line_of(self, position: int) -> int:
        return bisect.bisect(self._line_starts, position) - 1

    def column_of(self, position: int) -> int:
        return position - self._line_starts[self.line_of(position)]

    def cut(self, start: int, end: int) -> None:
        """The white space before a comment, and that of a line with nothing else, stays too."""
        for run in re.finditer(r"[^#\n]*[^#\n ](?: +\Z)?| +\Z", self._layout.marks[start:end]):
            self.gone.update(range(start + run.start(), start + run.end()))

    def put(self, position: int, text: str) -> None:
        self._put[position] += text

    def add_lines(self, below: int, lines: list[str]) -> None:
        """`below` is the number of a line."""
        self._below[below] += lines

    def applied_to(self, data: bytes) -> bytes:
        encoding = unicode_encoding(data)
        errors = "surrogateescape" if encoding == "utf-8" else "surrogatepass"
        whole = data.decode(encoding, errors)
        head = BYTE_ORDER_MARK * whole.startswith(BYTE_ORDER_MARK)
        body = whole[len(head) :].rstrip("\x1a")
        tail = whole[len(head) + len(body) :]
        return "".join((head, *self._lines(body), tail)).encode(encoding, errors)

    def _lines(self, body: str) -> Iterator[str]:
        """New lines end as the one above does."""
        touched = {self.line_of(position) for position in (*self.gone, *self._put)}
        lines: list[tuple[str, str]] = []
        usual = "\n"
        for number, (line, end) in enumerate(_LINE.findall(body)):
            usual = end or usual
            edited = self._edited(line, self._line_starts[number]) if number in touched else line
            kept = [] if edited is None else [edited]
            lines += [(each, usual) for each in (*kept, *self._below.get(number, ()))]
            if not end:
                break
        yield from (line + end for line, end in lines[:-1])
        yield lines[-1][0]

    def _edited(self, line: str, start: int) -> str | None:
        """None where nothing is left of it."""
        marks = self._layout.marks[start : start + len(line)]
        code = len(marks.rstrip("#").rstrip())
        left = "".join(
            self._put.get(start + column, "") + character * (start + column not in self.gone)
            for column, character in enumerate(line[:code])
        ).rstrip() + self._put.get(start + code, "")
        if left.strip():
            return left + line[code:]
        indent = line[: len(line) - len(line.lstrip())]
        return indent + comment if (comment := line[code:].lstrip()) else None
