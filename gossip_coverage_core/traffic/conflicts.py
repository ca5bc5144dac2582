"""Whether a robot's claim, or the robot itself, is too near to another robot or a mark.

A claim is planned with a berth, and may lose a little of that before it is dropped. Otherwise the
noise of localisation would stop a robot at every step.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from .claim import PathClaim
from .intent import DrivingState, Intent
from .obstacles import MARK_GAP, Line
from .others import Other, Others, Precedence
from .polyline import gap, gaps
from .terrain import Terrain

_PLAN_SLACK, _DRIVE_SLACK = 0.04, 0.14  # m of its berth that a claim may lose
_MARK_ROOM = 0.25  # m between a mark and the robot's body, beyond which it is no concern


class Conflicts(NamedTuple):
    """Of a robot that stands at `here`."""

    terrain: Terrain
    here: Floats

    def meets_mark(self, claim: PathClaim, marks: Floats) -> bool:
        if claim.purpose == "reserved" or not len(marks):
            return False
        radius = self.terrain.radius
        planned = min(claim.mark_gap, radius + _MARK_ROOM)
        least = max(planned - _DRIVE_SLACK, min(planned, radius + MARK_GAP) - _PLAN_SLACK)
        return bool(gaps(claim.ahead, marks).min() < least)

    def must_withdraw(self, claim: PathClaim, own: Precedence, other: Other) -> bool:
        """For a claim that is announced, and not yet driven."""
        goes_first = other.intent.state == DrivingState.DRIVING or other.precedence > own
        return self._crosses(claim, other, _PLAN_SLACK, with_its_path=goes_first)

    def must_stop(self, claim: PathClaim, other: Other) -> bool:
        drives = other.intent.state == DrivingState.DRIVING
        return self._crosses(claim, other, _DRIVE_SLACK, with_its_path=drives)

    def is_taken(self, claim: PathClaim, other: Other) -> bool:
        """For a claim that is yet to be announced, and so goes before none."""
        return self._crosses(claim, other, _PLAN_SLACK, with_its_path=True)

    def wishes(self, askers: list[Other], margin: float) -> list[Line]:
        separation = self.terrain.separation + margin
        return [Line(asker.intent.path, separation + asker.intent.margin) for asker in askers]

    def held_up(self, askers: list[Other]) -> list[Other]:
        """The first asker that the robot stands in the way of, and all that go before that one.

        In a crowd no place is off every path, so the lesser askers must wait their turn.
        """
        blocked = [
            asker.precedence
            for asker, wish in zip(askers, self.wishes(askers, 0.0), strict=True)
            if gap(self.here[np.newaxis], wish.points) < wish.separation + _PLAN_SLACK
        ]
        return [asker for asker in askers if blocked and asker.precedence >= max(blocked)]

    def in_the_way(self, intent: Intent, others: Others) -> list[Other]:
        """Those whose body, claim or wish comes near to the robot or to its own path."""
        own = np.vstack([self.here, intent.path])
        near = self.terrain.separation + intent.margin + _PLAN_SLACK
        return [
            other
            for other in others.heard
            if gap(own, np.vstack([other.body, other.intent.path])) < near + other.intent.margin
        ]

    def _crosses(
        self, claim: PathClaim, other: Other, slack: float, *, with_its_path: bool
    ) -> bool:
        points, margin = (other.claim, other.margin) if with_its_path else (other.body, 0.0)
        separation = self.terrain.separation + claim.margin + margin
        if claim.purpose == "reserved" and not other.moves:  # Docks may be close to each other.
            separation = 2 * self.terrain.radius + MARK_GAP + slack
        planned = min(separation, gap(self.here[np.newaxis], points))
        return gap(claim.ahead, points) < planned - slack
