"""What passes between the host and the agent about closed floor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...agent.events import Action, Event
from ...support.arrays import Corners


@dataclass(frozen=True, slots=True)
class ClosureOrder(Event):
    """An operator closes an area, or opens it. Its times count from the moment it is heard."""

    polygon: Corners
    closes: bool
    stamp: int = 0
    """Of two orders the higher wins. With 0, it beats all that the robot knows."""
    by: str = "operator"
    since: float = 0.0
    until: float = math.inf


@dataclass(frozen=True, slots=True)
class LaterClosure(Event):
    """An operator closes an area from a later time. An opening with a higher stamp calls it off."""

    polygon: Corners
    stamp: int = 0
    by: str = "operator"
    delay: float = 0.0
    """Seconds until it begins."""
    duration: float = math.inf
    date: float | None = None
    """When it begins. Where the scenario has a time zone, robots go by this and not by `delay`."""


@dataclass(frozen=True, slots=True)
class Saw(Event):
    """The answer to `Look`. A host also sends it unasked, where the robot passes an obstacle.

    Edges are rows of `graph.edges`. One that the robot cannot judge is in neither list.
    """

    blocked: Sequence[int]
    clear: Sequence[int] = ()


@dataclass(frozen=True, slots=True)
class Look(Action):
    """Answer with `Saw`, for these edges near the robot."""

    edges: Sequence[int]


@dataclass(frozen=True, slots=True)
class ClosuresChanged(Action):
    """What the robot takes to be closed has changed: see the feature's status."""
