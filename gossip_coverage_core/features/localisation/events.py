"""What the host tells the agent about its pose."""

from dataclasses import dataclass

from ...agent.events import Event


@dataclass(frozen=True, slots=True)
class Lost(Event):
    """The robot is not where it has been saying."""

    seconds: float
    """Since its pose was last known to be right."""


@dataclass(frozen=True, slots=True)
class Localised(Event):
    """Its pose is right again. It follows the `Moved` to the true place."""


@dataclass(frozen=True, slots=True)
class StillLost(Event):
    """From the agent before this one."""

    leave_at: float
    """When the robot gives its floor up."""
