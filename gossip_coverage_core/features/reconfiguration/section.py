"""The edition that a robot runs. It passes on no other, so a bad one goes no further."""

from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from ...scenario import MAX_EDITION_BYTES, Edition

_HASH_BITS = 32
_HASH_MASK = 2**_HASH_BITS - 1


class RunningEdition(Section[Edition | None]):
    name, tag, binding, comes_first = "edition", 10, True, True

    def __init__(self, running: Edition | None) -> None:
        self.running = running
        self._applied = running if running and running.number else None
        self._digest = _digest_of(self._applied)
        self.highest = running
        """Of all that it knows. It is saved, even if it does not suit this robot's map."""
        self.heard: Edition | None = None
        """The highest that has come since the feature last took one."""

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(self, peer: int, shown: Edition | None) -> Edition | None:
        return self._applied if outranks(self._applied, shown) else None

    def reply(self, peer: int, digest: int, shown: Edition | None) -> Edition | None:
        is_ahead = digest >> _HASH_BITS > self._digest >> _HASH_BITS
        return None if is_ahead else super().reply(peer, digest, shown)

    def merge(self, now: float, news: Edition | None) -> None:
        if news is None or not news.number:  # A newcomer's save must not hide a file's edits.
            return
        if outranks(news, self.running) and outranks(news, self.heard):
            self.heard = news
        if outranks(news, self.highest):
            self.highest = news
            self.revision += 1

    def save(self) -> Edition | None:
        return self.highest

    @staticmethod
    def migrate(saved: Edition | None, change: GraphChange) -> Edition | None:
        return saved

    @staticmethod
    def encode(news: Edition | None) -> bytes:
        return news.to_bytes() if news else b""

    @staticmethod
    def decode(data: bytes, n: int) -> Edition | None:
        return Edition.from_bytes(data) if data else None

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_EDITION_BYTES


def outranks(one: Edition | None, other: Edition | None) -> bool:
    return one is not None and (other is None or one.rank > other.rank)


def _digest_of(edition: Edition | None) -> int:
    """It holds the number, so that the robot that is behind need not send its edition."""
    return edition.number << _HASH_BITS | int(edition.digest, 16) & _HASH_MASK if edition else 0
