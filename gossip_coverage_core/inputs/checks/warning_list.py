"""Words warnings, and keeps those of a load for the run log and the report."""

import logging
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ...support.errors import About
from ...support.terminal import printable

_CORE = logging.getLogger(__name__.partition(".")[0])
_MOST_NAMES = 12


class LoadWarning(NamedTuple):
    text: str
    about: About | None


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.warnings: list[LoadWarning] = []
        self._thread = threading.get_ident()
        # Python prints a warning that meets no handler, and this one must not put a stop to that.
        self._fallback = None if _CORE.hasHandlers() else logging.lastResort

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread:
            about = getattr(record, "about", None)
            self.warnings.append(LoadWarning(printable(record.getMessage()), about))
        if self._fallback:
            self._fallback.handle(record)


@contextmanager
def collected_warnings() -> Iterator[list[LoadWarning]]:
    """The warnings that this thread logs in the block. They are logged as ever."""
    collector = _Collector()
    _CORE.addHandler(collector)
    try:
        yield collector.warnings
    finally:
        _CORE.removeHandler(collector)


@contextmanager
def unprinted_warnings() -> Iterator[None]:
    """They can still be collected. It holds for all threads."""
    handler, before = logging.NullHandler(), _CORE.propagate
    _CORE.addHandler(handler)
    _CORE.propagate = False
    try:
        yield
    finally:
        _CORE.propagate = before
        _CORE.removeHandler(handler)


@contextmanager
def no_warnings() -> Iterator[None]:
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(before)


def in_words(names: Iterable[str]) -> str:
    """As in "a, b and c". Of many, only the first few."""
    *others, last = listed = list(names)
    if len(listed) > _MOST_NAMES:
        others, last = listed[: _MOST_NAMES - 1], f"{len(listed) - _MOST_NAMES + 1} more"
    return f"{', '.join(others)} and {last}" if others else last


def warn_of_no_effect(
    keys: Sequence[str], reason: str, fix: str, about: About | None = None
) -> None:
    """One line for all of these keys, if there are any."""
    if keys:
        verb = "has" if len(keys) == 1 else "have"
        extra = about.extra if about else None
        _CORE.warning("%s %s no effect, as %s; %s", in_words(keys), verb, reason, fix, extra=extra)
