"""The tries at checkpoints that have failed since their last visits, and when to try again."""

from typing import NamedTuple

from ...scenario import Checkpoint

_FIRST_PAUSE = 20.0


class FailedTry(NamedTuple):
    time: float
    reason: str
    in_a_row: int
    pause: float
    """The next try comes after one to two of these."""


class FailedTries(dict[Checkpoint, FailedTry]):
    """Each pause is twice the last, until tries come no more often than visits would.

    So a passing fault delays a visit little, and a lasting one does not keep the robot from its
    other work.
    """

    def add(self, now: float, point: Checkpoint, reason: str) -> FailedTry:
        last = self.get(point)
        pause = max(min(2 * last.pause, point.every / 2), _FIRST_PAUSE) if last else _FIRST_PAUSE
        self[point] = FailedTry(now, reason, last.in_a_row + 1 if last else 1, pause)
        return self[point]

    def may_try(self, now: float, point: Checkpoint) -> bool:
        last = self.get(point)
        return last is None or now >= last.time + last.pause

    def due(self, point: Checkpoint, deadline: float) -> float:
        """By when to be there. A try that may well fail again does not go before all others."""
        last = self.get(point)
        return max(deadline, last.time + 2 * last.pause) if last else deadline
