"""A scenario in the form that a running fleet passes on and keeps.

`inputs.editions` makes one from a `Scenario`, and a `Scenario` from one.
"""

from __future__ import annotations

import hashlib
import struct
from dataclasses import dataclass, field
from functools import cached_property

from ..support.names import MAX_NAME_BYTES

MAX_EDITION_BYTES = 2**18
MAX_ANCESTORS = 32

_LAYOUT = 1
_HEAD = struct.Struct("<BId8sBB")
_DIGEST_BYTES = 8
_LATEST_DATE = 1e11


@dataclass(frozen=True)
class Edition:
    number: int
    """0 for what a file says. Each `apply` makes one that is higher than all that it knows of."""
    graph: bytes
    """The fingerprint of the graph that it was made for."""
    content: bytes = field(repr=False)
    by: str = ""
    date: float = 0.0
    """When it was made, in seconds since 1970."""
    ancestors: tuple[str, ...] = ()
    """The digests of the editions that it was made on top of, the latest first."""

    @cached_property
    def digest(self) -> str:
        return hashlib.blake2b(self.to_bytes(), digest_size=_DIGEST_BYTES).hexdigest()

    @property
    def rank(self) -> tuple[int, float, str]:
        """Of two editions, every robot prefers the one with the higher rank."""
        return self.number, self.date, self.digest

    def follows(self, other: Edition) -> bool:
        """Whether it was made in knowledge of the other, as far back as it can tell."""
        too_far_back = len(self.ancestors) == MAX_ANCESTORS < self.number - other.number
        return other.number == 0 or other.digest in self.ancestors or too_far_back

    def to_bytes(self) -> bytes:
        by, ancestors = self.by.encode(), self.ancestors
        head = _HEAD.pack(_LAYOUT, self.number, self.date, self.graph, len(by), len(ancestors))
        return head + by + bytes.fromhex("".join(ancestors)) + self.content

    @classmethod
    def from_bytes(cls, data: bytes) -> Edition:
        """Raises ValueError on nonsense. The content is checked only once it is read."""
        if not _HEAD.size <= len(data) <= MAX_EDITION_BYTES:
            raise ValueError("an edition is too short or too long")
        layout, number, date, graph, by_bytes, count = _HEAD.unpack_from(data)
        if layout != _LAYOUT:
            raise ValueError(f"an edition has layout {layout}, and this release reads {_LAYOUT}")
        start = _HEAD.size + by_bytes
        end = start + count * _DIGEST_BYTES
        by = data[_HEAD.size : start].decode()
        if by_bytes > MAX_NAME_BYTES or count > MAX_ANCESTORS or end > len(data):
            raise ValueError("an edition's history is cut short, or too long")
        if not (by.isprintable() and 0 <= date < _LATEST_DATE):
            raise ValueError("an edition has no author or no date")
        digests = (data[at : at + _DIGEST_BYTES].hex() for at in range(start, end, _DIGEST_BYTES))
        return cls(number, graph, data[end:], by, date, tuple(digests))
