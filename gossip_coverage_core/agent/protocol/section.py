"""What every kind of shared state has in common."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

News = TypeVar("News")


class Clock:
    """The robot's own time. Robots share no clock, so a time travels as an age or a time to go."""

    def __init__(self, now: float = 0.0) -> None:
        self.now = now


class Section(ABC, Generic[News]):
    """State that robots pool when they meet. `News` is some of it, as it travels.

    Merging must give the same result in any order and with any repetition, as frames are lost,
    repeated and reordered. News is never changed once it is made, so threads may share it.
    """

    name: ClassVar[str]
    """Its key in the state file."""
    tag: ClassVar[int]
    """Its number in a frame, from 0 to 31. A tag is never used again for something else."""
    binding: ClassVar[bool] = False
    """The rule's answer depends on it, so a pair must agree on it before they trade."""
    eager: ClassVar[bool] = False
    """It is a few bytes, which go with every letter unasked."""

    revision = 0
    """Rises with every change that is worth saving."""

    @abstractmethod
    def digest(self, peer: int) -> int:
        """64 bits, equal in two robots that have nothing to tell each other. 0 for no state."""

    @abstractmethod
    def lacked(self, peer: int, shown: News | None) -> News | None:
        """What the peer may lack, given what it has just shown that it knows."""

    def reply(self, peer: int, digest: int, shown: News | None) -> News | None:
        """The answer to the peer's digest and news, which have been merged."""
        return None if digest == self.digest(peer) else self.lacked(peer, shown)

    @abstractmethod
    def merge(self, now: float, news: News) -> None: ...

    @abstractmethod
    def save(self) -> News:
        """All that must outlast a restart."""

    def restore(self, now: float, saved: News) -> None:
        self.merge(now, saved)

    @staticmethod
    @abstractmethod
    def encode(news: News) -> bytes: ...

    @staticmethod
    @abstractmethod
    def decode(data: bytes, n: int) -> News:
        """For a graph of `n` vertices. Raises ValueError or struct.error on nonsense."""

    @staticmethod
    @abstractmethod
    def max_bytes(n: int) -> int:
        """No news is longer."""
