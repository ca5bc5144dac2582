"""The other robots, as one robot must reckon with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..site.pose import Pose
from ..support.arrays import Floats
from .intent import DrivingState, Intent
from .obstacles import Line
from .peer import Peer
from .polyline import NO_POINTS, gap, lengths
from .steering import LEASE

HEARING_RANGE = 40.0
"""Metres beyond which a robot is no concern. Two claims together are hardly ever as long."""
NEARBY = 2 * LEASE + 1.0
"""Metres within which two robots could meet on the paths that their controllers hold."""
_MAX_DOUBT = 0.6  # m
_SILENCE = 10.0
"""Seconds after which a robot may be dead or far away, and loses its path but for the `LEASE`."""
_ROLLING = 30.0
"""Seconds in which even a slow robot has driven that, after which it is shunned, not barred."""
_MEMORY = 600.0
"""Seconds after which it is taken to have been carried away."""
ON_DOCK = 0.35
"""m from a dock's pose."""

Precedence = tuple[int, int]


def precedence(rank: int, robot: int) -> Precedence:
    """The greater goes first."""
    return rank, -robot


@dataclass(frozen=True, eq=False)
class Other:
    name: str
    intent: Intent
    precedence: Precedence
    body: Floats
    """Where it stands, as a line of one point."""
    doubt: float = 0.0
    """Metres that it may have driven since it should have been heard again."""

    @property
    def moves(self) -> bool:
        return self.intent.state in (DrivingState.CLAIMING, DrivingState.DRIVING)

    @cached_property
    def claim(self) -> Floats:
        """All the places where it may be by now."""
        return np.vstack([self.body, self.intent.path]) if self.moves else self.body

    @property
    def margin(self) -> float:
        """A robot that stands strays nowhere."""
        return self.intent.margin + self.doubt if self.moves else 0.0

    def ahead(self, metres: float) -> Floats:
        """The first part of its claim."""
        claim = self.claim
        part: Floats = claim[lengths(claim) <= metres]
        return part


class Others:
    """Those within `HEARING_RANGE` of `place`, or all where that is not known.

    One that is nearby and overdue is given more room, as if it drove at `speed`.
    """

    def __init__(self, now: float, peers: Mapping[int, Peer], place: Floats, speed: float) -> None:
        self.heard: list[Other] = []
        self.rolling: list[Floats] = []
        """Where robots that have just fallen silent may still be driving."""
        self.silent: list[Floats] = []
        """Where each silent robot may have come to rest."""
        centre = place.tolist()
        for robot, peer in peers.items():
            if HEARING_RANGE < (metres := math.dist(centre, peer.pose[:2])) < math.inf:
                continue
            other, silence = _other(robot, peer.name, peer.pose, peer.intent), now - peer.heard
            if silence <= _SILENCE:
                if silence > peer.fresh_for and metres <= NEARBY and other.moves:
                    doubt = min((silence - peer.fresh_for) * speed, _MAX_DOUBT)
                    other = replace(other, doubt=doubt)
                self.heard.append(other)
            elif silence <= _MEMORY:
                self.silent.append(other.ahead(LEASE + 0.5))
                if other.moves and silence <= _ROLLING:
                    self.rolling.append(self.silent[-1])

    @property
    def places(self) -> Floats:
        """Where those that are heard are, give or take the age of a beacon."""
        return np.vstack([NO_POINTS, *(other.ahead(0.45) for other in self.heard)])

    def wishing(self, above: Precedence | None) -> list[Other]:
        """Those that wait for a way and go before `above`, or all that wait for one."""
        waiting = (
            o for o in self.heard if o.intent.state == DrivingState.WAITING and len(o.intent.path)
        )
        return [other for other in waiting if above is None or other.precedence > above]

    def hold(self, dock: Floats) -> bool:
        """Whether one is on the dock at that x, y, on its way in or out, or silent there."""
        holders = (
            o for o in self.heard if o.intent.docking or o.intent.state == DrivingState.PARKED
        )
        places = [*(other.claim for other in holders), *self.silent]
        return any(gap(dock[np.newaxis], line) <= ON_DOCK for line in places)

    def as_they_are(self, separation: float) -> tuple[list[Line], list[Line]]:
        """Lines that are barred and lines that are shunned, as also from the next two."""
        claims = [Line(other.claim, separation + other.margin) for other in self.heard]
        return claims + _lines(self.rolling, separation), _lines(self.silent, separation)

    def once_they_have_passed(self, separation: float) -> tuple[list[Line], list[Line]]:
        return _lines([other.claim[-1:] for other in self.heard], separation), _lines(
            self.silent, separation
        )

    def once_they_make_way(self, separation: float) -> tuple[list[Line], list[Line]]:
        """Only the parked stay put, but it is quicker to disturb nobody."""
        parked = [other.body for other in self.heard if other.intent.state == DrivingState.PARKED]
        resting = [
            other.claim[-1:] for other in self.heard if other.intent.state != DrivingState.PARKED
        ]
        return _lines(parked, separation), _lines([*resting, *self.silent], separation)


@lru_cache(maxsize=256)
def _other(robot: int, name: str, pose: Pose, data: bytes) -> Other:
    intent = Intent.decode(data)
    return Other(name, intent, precedence(intent.rank, robot), np.array([pose[:2]]))


def _lines(lines: list[Floats], separation: float) -> list[Line]:
    return [Line(points, separation) for points in lines]
