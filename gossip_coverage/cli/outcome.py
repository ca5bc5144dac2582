"""What a command hands back."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """`values` is the object that `--json` prints. Text for people is simply printed."""

    values: dict[str, Any]
    succeeded: bool = True
