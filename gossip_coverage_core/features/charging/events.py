"""What the host tells the agent about charging."""

import math
from dataclasses import dataclass
from typing import Literal

from ...agent.events import Event

ChargingState = Literal[
    "working", "handing over", "driving", "queueing", "docking", "charging", "undocking"
]


@dataclass(frozen=True, slots=True)
class BatteryReading(Event):
    """A reading of the battery, as it came. The level should be from 0 to 1."""

    level: float
    charging: bool | None
    """None where the battery does not say."""
    current: float = math.nan
    """A. It should be positive while the battery charges."""


@dataclass(frozen=True, slots=True)
class ChargeNow(Event):
    """An operator sends the robot to a dock."""
