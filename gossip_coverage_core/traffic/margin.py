"""How much more room a robot needs than one that keeps to its path and knows where it is."""

import math

from .terrain import SAFETY_GAP

_FIRST_GUESS = 0.25  # m that a controller is taken to stray until it has shown otherwise
_MEMORY = 25.0  # m of driving in which a bad moment fades to a third
_MAX_AGE = 1.5  # s. AMCL is silent while a robot is stalled, and its pose gets no worse by that.
_MAX_MARGIN = 0.4  # m


class Margin:
    """Holds the worst of late: `stray` in metres off the path, and `pose_age` in seconds."""

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self.stray, self.pose_age = _FIRST_GUESS, 0.0

    @property
    def metres(self) -> float:
        """Each of two robots has half of the safety gap to use up before it needs more."""
        needed = self.stray + self.pose_age * self.speed - SAFETY_GAP / 2
        return round(min(max(needed, 0.0), _MAX_MARGIN), 2)

    def measure(self, driven: float, stray: float, pose_age: float) -> None:
        fading = math.exp(-driven / _MEMORY)
        self.stray = max(self.stray * fading, min(stray, _MAX_MARGIN + SAFETY_GAP))
        self.pose_age = max(self.pose_age * fading, min(pose_age, _MAX_AGE))
