"""What one check of a live robot or fleet has found."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    check: str
    level: Literal["ok", "skip", "warn", "fail"]
    """`skip` where there was nothing to go by."""
    cause: str
    fix: str = ""

    @property
    def text(self) -> str:
        return f"{self.cause}: {self.fix}" if self.fix else self.cause
