"""All that a command prints or logs passes through here, and loses its control characters."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO, cast

from gossip_coverage_core.support.terminal import printable


@contextmanager
def printable_streams() -> Iterator[None]:
    with redirect_stdout(_printable(sys.stdout)), redirect_stderr(_printable(sys.stderr)):
        warnings = logging.StreamHandler()
        warnings.setFormatter(_OneLine("warning: %(message)s"))
        logging.basicConfig(handlers=[warnings], level=logging.WARNING)
        yield


def _printable(stream: TextIO) -> TextIO:
    return cast(TextIO, _PrintableLines(stream))


class _PrintableLines(io.TextIOBase):
    """It also escapes what the stream's encoding lacks, as under an ASCII locale."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        encoding = self._stream.encoding or "utf-8"
        lines = "\n".join(map(printable, text.split("\n")))
        self._stream.write(lines.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        self._stream.flush()

    def fileno(self) -> int:
        return self._stream.fileno()

    def close(self) -> None:
        """The stream is its owner's to flush and close."""


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))
