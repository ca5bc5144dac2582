"""Keeps what the readers warn of, for a run's log and its report."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_CORE = logging.getLogger(__name__.partition(".")[0])


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []
        self._thread = threading.get_ident()
        # Python prints a warning that meets no handler, and this one must not put a stop to that.
        self._fallback = None if _CORE.hasHandlers() else logging.lastResort

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread:
            self.messages.append(record.getMessage())
        if self._fallback:
            self._fallback.handle(record)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The warnings that this thread logs in the block. They are logged as ever."""
    collector = _Collector()
    _CORE.addHandler(collector)
    try:
        yield collector.messages
    finally:
        _CORE.removeHandler(collector)
