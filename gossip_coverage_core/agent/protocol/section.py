"""What robots tell each other in a meeting: shared state in sections, and passing hints."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, Generic, TypeVar

from .graph_change import GraphChange
from .renumbering import NewId

News = TypeVar("News")


class Part(ABC, Generic[News]):
    """Something that has a place of its own in a frame. `News` is what travels there.

    News is never changed once it is made, so threads may share it.
    """

    tag: ClassVar[int]
    """Its number in a frame, from 0 to 31. A tag is never used again for something else."""

    @abstractmethod
    def for_every_frame(self, peer: int) -> tuple[int, bytes] | None:
        """A digest and encoded news, which go to this peer unasked."""

    @abstractmethod
    def merge(self, now: float, news: News) -> None:
        """Takes in what a peer has sent."""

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


class Hint(Part[News]):
    """Advice that rides on frames which are sent anyway.

    A pair need not agree on it, and it is not saved. So a hint that is lost or stale may cost a
    detour, but must break no guarantee.
    """

    @abstractmethod
    def tell(self, peer: int) -> News | None:
        """What to put in the frame that is about to go to this peer."""

    def for_every_frame(self, peer: int) -> tuple[int, bytes] | None:
        news = self.tell(peer)
        return None if news is None else (0, self.encode(news))


class Section(Part[News]):
    """State that robots pool when they meet, and that each saves.

    Merging must give the same result in any order and with any repetition, as frames are lost,
    repeated and reordered.
    """

    name: ClassVar[str]
    """Its key in the state file."""
    binding: ClassVar[bool] = False
    """A pair's division depends on it, so the two must agree on it before they exchange floor."""
    unsettles: ClassVar[bool] = False
    """A change of its digest gives a settled pair reason to meet again. The ledger and the open
    floor do that already."""
    eager: ClassVar[bool] = False
    """It is a few bytes, which go with every frame unasked."""
    comes_first: ClassVar[bool] = False
    """It says what the other parts mean, so a pair that differs in it merges nothing else."""

    revision = 0
    """Rises with every change that is worth saving."""

    @abstractmethod
    def digest(self, peer: int) -> int:
        """64 bits, equal in two robots that have nothing to tell each other. 0 for no state."""

    @abstractmethod
    def lacked(self, peer: int, shown: News | None) -> News | None:
        """What the peer may lack, given what it has just shown that it knows."""

    def for_every_frame(self, peer: int) -> tuple[int, bytes] | None:
        digest = self.digest(peer)
        if self.eager and (news := self.lacked(peer, None)) is not None:
            return digest, self.encode(news)
        return (digest, b"") if digest else None

    def reply(self, peer: int, digest: int, shown: News | None) -> News | None:
        """The answer to the peer's digest and news, which have been merged."""
        return None if digest == self.digest(peer) else self.lacked(peer, shown)

    @abstractmethod
    def save(self) -> News:
        """All that must outlast a restart, with times that count from now."""

    def pass_on(self) -> News:
        """What the agent's successor restores."""
        return self.save()

    def restore(self, saved_at: float, saved: News) -> None:
        """`saved_at` is on the robot's clock, and lies before its start by the whole outage."""
        self.merge(saved_at, saved)

    def backdate(self, saved_at: float, saved: News) -> None:
        """What was restored turns out to be older. Merging does, if the earlier times stand."""
        self.merge(saved_at, saved)

    @staticmethod
    @abstractmethod
    def migrate(saved: News, change: GraphChange) -> News:
        """What was saved, for the graph of the edited map. Vertices and edges have new numbers."""

    @staticmethod
    def renumber(saved: News, new_id: NewId) -> News:
        """What was saved, for a scenario that gives the robots other ids."""
        return saved

    @staticmethod
    def edges_in(saved: News) -> Iterable[int]:
        """The rows of `graph.edges` that it names. The state file keeps their ends."""
        return ()

    @staticmethod
    def places_in(saved: News) -> Iterable[tuple[int, float, float]]:
        """Vertices with their x and y, which help to place a state file that holds no positions."""
        return ()
