"""A lost robot drives nowhere, as every path on its map may lead into a wall."""

import math

from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip


class StandStill(Duty):
    """It is `urgent` from when the robot gets lost, until it has been asked for a trip after that.

    So the trip that was halted is replaced, even if all of the spell falls within one meeting.
    """

    lost = False

    def trip(self, now: float, here: int) -> Trip | None:
        self.urgent = self.lost
        return Trip("lost", None, math.inf) if self.lost else None
