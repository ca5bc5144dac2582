"""Robots' clocks, as compared with this machine's."""

import re
from collections.abc import Iterator

from ..robot_status import Statuses
from .finding import Problem

_TOLERANCE = 120.0  # s. A status may be some seconds old.
_UNITS = ("days", 86400), ("h", 3600), ("min", 60)
_SO = re.compile(r", so it keeps out of zones[^:]*")
"""How a robot says what its wrong clock makes it do."""


def clock_errors(statuses: Statuses, date: float) -> dict[str, float]:
    """Seconds by which each robot's clock is ahead of this date."""
    return {r: s.date - date for r, s in statuses.items() if s.date is not None and not s.simulated}


def is_wrong(error: float) -> bool:
    return abs(error) > _TOLERANCE


def wrong_clocks(statuses: Statuses, date: float) -> Iterator[Problem]:
    errors = clock_errors(statuses, date)
    wrong = {name: error for name, error in sorted(errors.items()) if is_wrong(error)}
    if len(wrong) == len(errors) > 1 and max(wrong.values()) - min(wrong.values()) <= _TOLERANCE:
        cause = f"this machine's clock is {_in_words(-min(wrong.values()))} all the robots' clocks"
        yield Problem("clock", (), cause, "set whichever is wrong, best from a time server")
        return
    for name, error in wrong.items():
        cause = f"its clock is {_in_words(error)} this machine's"
        cause += next((so[0] for text in statuses[name].problems if (so := _SO.search(text))), "")
        yield Problem("clock", (name,), cause, "set it, best from a time server")


def _in_words(error: float) -> str:
    unit, seconds = next((each for each in _UNITS if abs(error) >= 2 * each[1]), _UNITS[-1])
    return f"{abs(error) / seconds:,.0f} {unit} {'ahead of' if error > 0 else 'behind'}"
