"""Where a robot is."""

from typing import NamedTuple


class Pose(NamedTuple):
    """Metres and radians, in the map frame."""

    x: float
    y: float
    yaw: float
