"""Whether any robot of the fleet has ever taken over from a silent one.

The silent robot may have been alive. Two groups may then each cover the whole floor, unaware of the
other, and would never meet if all kept to their borders. So once the flag is raised, robots draw
some of their destinations from their whole territory.
"""

from ..protocol.graph_change import GraphChange
from ..protocol.section import Section


class TakeoverFlag(Section[bool]):
    name, tag, eager = "wary", 2, True

    def __init__(self) -> None:
        self.raised = False

    def digest(self, peer: int) -> int:
        return 0

    def lacked(self, peer: int, shown: bool | None) -> bool | None:
        return self.raised or None

    def merge(self, now: float, news: bool) -> None:
        self.raised |= news
        self.revision = int(self.raised)

    def save(self) -> bool:
        return self.raised

    @staticmethod
    def migrate(saved: bool, change: GraphChange) -> bool:
        return saved

    @staticmethod
    def encode(news: bool) -> bytes:
        return b"\1" if news else b""

    @staticmethod
    def decode(data: bytes, n: int) -> bool:
        return bool(data)

    @staticmethod
    def max_bytes(n: int) -> int:
        return 1
