"""Which clocks to believe, where they disagree.

Clocks that a time server keeps beat all others, and otherwise the most clocks win. What a clock
showed before it jumped has half a vote. So of two robots, the one whose clock jumps is outvoted.
"""

import statistics
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .own_clock import TOLERANCE
from .readings import ClockReading


class Opinion(NamedTuple):
    """Of clocks that agree with each other."""

    synchronised: int
    votes: float
    offset: float
    """Their date, less the steady time."""
    robots: tuple[int, ...]

    @property
    def is_confirmed(self) -> bool:
        return self.synchronised > 0 or self.votes > 1

    def beats(self, other: "Opinion") -> bool:
        return self.is_confirmed and self[:2] > other[:2]


class _Vote(NamedTuple):
    offset: float
    weight: float
    robot: int
    synchronised: bool = False
    went_back: bool = False


def unbeaten(readings: Iterable[ClockReading]) -> list[Opinion]:
    """The likeliest first. Clocks that have all gone back, as after a power cut, have no say."""
    groups: list[list[_Vote]] = []
    for vote in sorted(_votes(readings)):
        if groups and vote.offset - groups[-1][-1].offset <= TOLERANCE:
            groups[-1].append(vote)
        else:
            groups.append([vote])
    opinions = sorted(
        (_opinion(group) for group in groups if not all(vote.went_back for vote in group)),
        reverse=True,
    )
    return [each for each in opinions if not opinions[0].beats(each)]


def _votes(readings: Iterable[ClockReading]) -> Iterator[_Vote]:
    for robot, time, date, former, synchronised, went_back in readings:
        if date is not None:
            yield _Vote(date - time, 1.0, robot, synchronised, went_back)
        if former is not None:
            yield _Vote(former - time, 0.5, robot)


def _opinion(group: list[_Vote]) -> Opinion:
    """A reading that was held up seems behind, so the higher median is the better."""
    synchronised = [vote for vote in group if vote.synchronised]
    return Opinion(
        len(synchronised),
        sum(vote.weight for vote in group),
        statistics.median_high(vote.offset for vote in synchronised or group),
        tuple(vote.robot for vote in group),
    )
