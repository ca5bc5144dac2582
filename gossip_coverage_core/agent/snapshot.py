"""What a robot keeps across a restart, and what an agent hands to its successor besides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..support.arrays import Vertices
from .events import Event


class Timestamp(NamedTuple):
    """A moment, by the clocks of the robot's computer."""

    date: float | None
    """Seconds since 1970. None where the clock is known to be wrong."""
    boot: str = ""
    """Differs each time that the computer starts. Empty where it is not known."""
    uptime: float = 0.0
    """Seconds since that start."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`storage.state_file` writes it to disk."""

    fingerprint: bytes
    """Of the graph whose vertices and edges the sections name."""
    robot_id: int
    robot_name: str
    sections: Mapping[str, Any]
    """What each section saves, by its name. Its times count from when the snapshot was taken."""
    leaving: bool
    """An operator has told it to leave."""
    paused: bool
    taken: Timestamp | None = None
    """A host that writes it to disk fills this in."""
    age: float = 0.0
    """Seconds from when it was taken to the start of the agent that is given it."""
    numbering: tuple[str, ...] = ()
    """The scenario's, which says whom the ids in the sections stand for."""


class Succession(NamedTuple):
    events: Sequence[Event]
    goal: tuple[int, bool]
    """The number of the last one, and whether the robot has been halted since."""
    territory: Vertices
    leaving: bool
    """These two as the host was last told."""
