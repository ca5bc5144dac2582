"""What a robot knows, shared by the parts of its agent."""

from dataclasses import dataclass

from .ledger import Ledger
from .neighbours import Neighbours
from .tasks import TaskBook


@dataclass(slots=True)
class Memory:
    ledger: Ledger
    tasks: TaskBook
    neighbours: Neighbours
    leaving: bool = False
    paused: bool = False
    wary: bool = False
    """It has heard of a takeover. Two groups may then each cover the floor, unaware of the other,
    and would never meet if all kept to their borders."""
    changed_at: float = 0.0
    """When the ledger last changed."""
    moved_at: float = 0.0
    """When the robot came to the vertex that it is on."""
