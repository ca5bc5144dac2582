"""Shows a peer which φ the robot goes by. Two that differ would trade the same floor to and fro."""

from ..protocol.frames import MeetingFrame
from ..protocol.section import Hint
from .known_floor import KnownFloor


class PhiDigest(Hint[None]):
    """A digest of φ on the pair's two territories, with no news: each robot works φ out itself.

    It takes no room in a frame while φ is the graph's own there.
    """

    tag = 22

    def __init__(self, robot: int, floor: KnownFloor) -> None:
        self._robot = robot
        self._floor = floor

    def agrees(self, frame: MeetingFrame) -> bool:
        """For a frame from a robot that agrees on the two territories."""
        return frame.contents.get(self.tag) == self.for_every_frame(frame.sender)

    def for_every_frame(self, peer: int) -> tuple[int, bytes] | None:
        low, high = map(self._floor.phi_digest, sorted((self._robot, peer)))
        return (low << 32 | high, b"") if low or high else None

    def tell(self, peer: int) -> None:
        pass

    def merge(self, now: float, news: None) -> None:
        pass

    @staticmethod
    def encode(news: None) -> bytes:
        return b""

    @staticmethod
    def decode(data: bytes, n: int) -> None:
        raise ValueError("a digest of φ has no news")

    @staticmethod
    def max_bytes(n: int) -> int:
        return 0
