"""What charging passes on when the scenario changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...agent.events import Event
from ...scenario import Dock
from .estimate import ChargeEstimate
from .events import ChargingState
from .reservations import Reservation


@dataclass(frozen=True, slots=True, eq=False)
class ChargingSoFar(Event):
    state: ChargingState
    asked: bool
    resting_since: float | None
    estimate: ChargeEstimate
    reservation: Reservation
    docks: Mapping[int, Dock]
    """Those of the last scenario."""
    dead_until: Mapping[int, float]
