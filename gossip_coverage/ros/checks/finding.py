"""What one check of a live robot or fleet has found."""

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


def with_fix(cause: str, fix: str) -> str:
    """One line, as a node words its problems."""
    return f"{cause}{_BEFORE_FIX}{fix}" if fix else cause


def cause_and_fix(problem: str) -> tuple[str, str]:
    cause, _, fix = problem.partition(_BEFORE_FIX)
    return cause, fix
