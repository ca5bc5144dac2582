"""What one check of a live robot or fleet has found."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

_BEFORE_FIX = ": "


class Finding(NamedTuple):
    check: str
    level: Literal["ok", "skip", "warn", "fail"]
    """`skip` where there was nothing to go by."""
    cause: str
    fix: str = ""

    @property
    def text(self) -> str:
        return with_fix(self.cause, self.fix)


class Problem(NamedTuple):
    """Of a fleet, and so of any number of its robots."""

    check: Literal["silent", "scenario", "edition", "file", "clock", "floor", "dock", "robot"]
    robots: tuple[str, ...]
    cause: str
    fix: str = ""

    @property
    def named_cause(self) -> str:
        return f"{', '.join(self.robots)}: {self.cause}" if self.robots else self.cause

    @property
    def text(self) -> str:
        return with_fix(self.named_cause, self.fix)


def grouped(problems: Iterable[Problem]) -> list[Problem]:
    """One that several robots have comes once."""
    robots: dict[Problem, list[str]] = {}
    for problem in problems:
        robots.setdefault(problem._replace(robots=()), []).extend(problem.robots)
    return [problem._replace(robots=tuple(sorted(names))) for problem, names in robots.items()]


def with_fix(cause: str, fix: str) -> str:
    """One line, as a node words its problems."""
    return f"{cause}{_BEFORE_FIX}{fix}" if fix else cause


def cause_and_fix(problem: str) -> tuple[str, str]:
    cause, _, fix = problem.partition(_BEFORE_FIX)
    return cause, fix
