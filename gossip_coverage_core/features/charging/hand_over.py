"""What charging passes on when the scenario changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...agent.events import Event
from ...scenario import Dock
from .estimate import ChargeEstimate
from .events import ChargingState
from .reservations import Reservation
from .stay import ENOUGH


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

    def unmoved(self, docks: Mapping[int, Dock]) -> set[int]:
        """Those of these docks that are where they were."""
        places = {key: (dock.vertex, dock.pose) for key, dock in self.docks.items()}
        return {key for key, dock in docks.items() if places.get(key) == (dock.vertex, dock.pose)}

    def needs_a_dock(self, now: float) -> bool:
        if self.state == "charging":
            return (self.estimate.usable(now) or 0.0) < ENOUGH
        return self.state not in ("working", "undocking")
