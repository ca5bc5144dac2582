"""One round of the motion protocol."""

from dataclasses import dataclass

from ...scenario import Dock
from ...support.arrays import Vertices
from ..events import Task


@dataclass(slots=True, eq=False)
class Trip:
    """Drive to `destination` and stay for `wait` seconds. With none, stop on the spot."""

    purpose: str
    """One word, for people."""
    destination: int | None
    wait: float
    peer: int | None = None
    """Whom it hopes to meet. The trip ends once it has."""
    task: Task | None = None
    path: Vertices | None = None
    """From the robot's vertex to the destination, where it is not to take the shortest way."""
    heading: float | None = None
    action: str = ""
    """What to call on arrival."""
    dock: Dock | None = None
    on_call: bool = False
    """It is only waiting to be needed: the trip ends when a neighbour is unsettled or overdue."""
