"""What a robot knows of another."""

import math
from typing import NamedTuple

from ..site.pose import Pose


class Peer(NamedTuple):
    """Another robot, as its last beacon described it."""

    name: str
    pose: Pose
    intent: bytes
    """Its navigator's `intent`. It came over the radio, so it may be anything."""
    heard: float
    """When the beacon came, on the clock of the robot that heard it."""
    fresh_for: float = math.inf
    """Seconds within which its link brings the next one, if it is nearby and moves."""
