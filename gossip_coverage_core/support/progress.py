"""What slow work is under way, for a front end to look up and show. Nothing here prints."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_under_way: dict[object, str | Callable[[], str]] = {}


@contextmanager
def doing(what: str | Callable[[], str]) -> Iterator[None]:
    """Names the work in a block, by a text or by a function that returns one.

    The function is called only when someone looks, from any thread, so it must change nothing.
    """
    key = object()
    _under_way[key] = what
    try:
        yield
    finally:
        del _under_way[key]


def under_way() -> list[str]:
    """The outermost work first."""
    return [what if isinstance(what, str) else what() for what in _under_way.copy().values()]
