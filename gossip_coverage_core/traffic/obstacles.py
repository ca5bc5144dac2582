"""What a path has to keep clear of, apart from the map."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats

MARK_GAP = 0.08
"""m that a robot's body keeps at least from what its costmap shows."""


class Line(NamedTuple):
    """Where another robot stands, or a path that it has claimed or wishes for."""

    points: Floats
    separation: float
    """Metres to keep between it and the centre of this robot."""


@dataclass(frozen=True, eq=False)
class Obstacles:
    barred: Sequence[Line]
    shunned: Sequence[Line] = ()
    """These are crossed only where there is no other way."""
    marks: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Points on things that are neither on the map nor robots of the fleet."""
    margin: float = 0.0
    """Metres of extra room that this robot needs. The berths include it."""
