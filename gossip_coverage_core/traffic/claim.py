"""A path that a robot has claimed, and how far along it the robot is."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..kernel.driving import nearest
from ..support.arrays import Floats

_NEARBY = 16  # Points among which the robot is sought. With more it might skip a bend.


@dataclass(eq=False)
class PathClaim:
    ahead: Floats
    purpose: Literal["route", "aside", "reserved"]
    """`aside` is any path that ends elsewhere than at the end of a leg."""
    margin: float
    mark_gap: float = math.inf
    """How near it came to a mark when it was planned."""
    joints: list[int] = field(default_factory=list)
    """The points at which one leg of the route ends and the next begins."""

    def move_to(self, here: Floats) -> int:
        """Drops what lies behind. Returns how many legs have ended by that."""
        passed = nearest(self.ahead[:_NEARBY], here[0], here[1])
        legs = len(self.joints)
        self.ahead = self.ahead[passed:]
        self.joints = [joint - passed for joint in self.joints if joint > passed]
        return legs - len(self.joints)

    def extend(self, path: Floats) -> None:
        self.joints.append(len(self.ahead) - 1)
        self.ahead = np.vstack([self.ahead, path[1:]])
