"""What the host tells the agent about charging."""

from dataclasses import dataclass

from ...agent.events import Event


@dataclass(frozen=True, slots=True)
class BatteryReading(Event):
    """A reading of the battery, as it came. The level should be from 0 to 1."""

    level: float
    charging: bool


@dataclass(frozen=True, slots=True)
class ChargeNow(Event):
    """An operator sends the robot to a dock."""
