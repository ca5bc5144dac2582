"""The fleet's meetings, exchanges, takeovers and tasks done, whenever the monitor joined."""

from collections import Counter
from collections.abc import Mapping

from ..ros.robot_status import COUNTED

_LIVES_KEPT = 2


class Counts:
    """Events are lost on a monitor that is not yet there, so each robot also keeps its own count.

    It starts again with each life of the robot's node.
    """

    def __init__(self) -> None:
        self._lives: dict[tuple[int, str], Counter[str]] = {}
        self._told: Counter[str] = Counter()
        self.heard: Counter[str] = Counter()
        """As single events."""
        self._missed_before: Counter[str] = Counter()

    def take(self, robot: int, life: str, counts: Mapping[str, int]) -> None:
        """In any order, as they come over several topics."""
        known = self._lives.setdefault((robot, life), Counter())
        more = Counter(counts) - known
        known += more
        self._told += more

    @property
    def totals(self) -> dict[str, int]:
        return {key: max(self._told[key], self.heard[key]) for key in COUNTED}

    @property
    def missed(self) -> dict[str, int]:
        """Since the log began."""
        return dict(self._told - self.heard - self._missed_before)

    def begin_log(self) -> None:
        """It forgets all but each robot's latest lives, of which reports may still be under way."""
        self._missed_before += Counter(self.missed)
        lives = Counter(robot for robot, _ in self._lives)
        for robot, life in list(self._lives):
            if lives[robot] > _LIVES_KEPT:
                lives[robot] -= 1
                del self._lives[robot, life]
