"""A lost robot drives nowhere, as every path on its map may lead into a wall."""

import math

from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip


class StandStill(Duty):
    """It is `urgent` for as long as the robot is lost."""

    def trip(self, now: float, here: int) -> Trip | None:
        return Trip("lost", None, math.inf) if self.urgent else None
