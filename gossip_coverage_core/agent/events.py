"""All that passes between an agent and its host: events go in, and actions come out.

Robots are named by id, and places by vertex. No event or action is ever changed. The most frequent
are not frozen, as that makes them three times slower to create.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ..support.arrays import Vertices

if TYPE_CHECKING:
    from ..rules import Split
    from ..scenario import Dock
    from ..support.arrays import Corners

MAX_ACTION_BYTES = 128
NO_TASK = -1
"""The id of a `Task` that only gives a drive its exact place."""
DOCK_TAKEN = "the dock is taken"
"""The reason for which a drive to a dock fails where another robot is in it."""

TaskStatus = Literal["accepted", "waiting", "done", "failed", "refused", "cancelled"]


@dataclass(frozen=True, slots=True)
class Task:
    """A place to visit. Every robot that hears a task must give it the same 63-bit id."""

    id: int
    vertex: int
    x: float = 0.0
    y: float = 0.0
    heading: float | None = None
    action: str = ""
    """The name of the user's service to call there, if any."""
    priority: int = 0
    """Higher goes first."""


# Events


@dataclass(frozen=True, slots=True)
class ClosureOrder:
    """An operator closes an area, or opens it. Its times count from the moment it is heard."""

    polygon: Corners
    closes: bool
    stamp: int = 0
    """Of two orders the higher wins. With 0, it beats all that the robot knows."""
    by: str = "operator"
    since: float = 0.0
    until: float = math.inf


@dataclass(frozen=True, slots=True)
class Saw:
    """The answer to `Look`. A host also sends it unasked, where the robot passes an obstacle.

    Edges are rows of `graph.edges`. One that the robot cannot judge is in neither list.
    """

    blocked: Sequence[int]
    clear: Sequence[int] = ()


@dataclass(frozen=True, slots=True)
class Acted:
    """The answer to `Act`."""

    goal: int
    failure: str | None = None


@dataclass(frozen=True, slots=True)
class TaskCancelled:
    task_id: int


@dataclass(frozen=True, slots=True)
class Online:
    """The answer to `CheckRadio`. There is none where the radio hears nothing."""

    stranger: int | None = None
    """Any robot that is on the network, drawn at random."""


@dataclass(frozen=True, slots=True)
class BatteryReading:
    """A reading of the battery, as it came. The level should be from 0 to 1."""

    level: float
    charging: bool


@dataclass(slots=True)
class Tick:
    """Time has passed. Due at `Agent.wakeup`, and harmless at any other time."""


@dataclass(slots=True)
class Moved:
    """The robot is now at this vertex. It drives nowhere before the first one."""

    vertex: int


@dataclass(slots=True)
class LinkUp:
    """The pair's Poisson process fired. The lower id opens the meeting; the other ignores this."""

    peer: int


@dataclass(slots=True)
class Received:
    """Bytes from the radio, of any origin."""

    frame: bytes


@dataclass(frozen=True, slots=True)
class Solved:
    """The answer to `Solve`, which the agent checks. None where the solver failed."""

    request: int
    split: Split | None


@dataclass(frozen=True, slots=True, eq=False)
class Computed:
    """The answer to `Compute`."""

    work: Compute
    result: Any


@dataclass(slots=True)
class Arrived:
    goal: int


@dataclass(frozen=True, slots=True)
class DriveFailed:
    """The navigator tried and gave up. One that is merely not ready keeps the goal instead."""

    goal: int
    reason: str
    blocked: bool = False
    """Something that is not on the map, and is no robot of the fleet, bars the way."""


@dataclass(frozen=True, slots=True)
class TaskHeard:
    """Someone asked for a visit.

    Where the place cannot be served, `problem` says why and the task's vertex is the nearest one,
    whose owner reports the refusal.
    """

    task: Task
    problem: str | None = None
    delay: float = 0.0
    """Seconds before which no robot is to set out."""


@dataclass(frozen=True, slots=True)
class Command:
    """An operator's order."""

    name: Literal["pause", "resume", "leave", "join", "charge"]


Event = (
    Tick
    | Moved
    | LinkUp
    | Received
    | Solved
    | Computed
    | Arrived
    | DriveFailed
    | TaskHeard
    | Command
    | TaskCancelled
    | ClosureOrder
    | Saw
    | Acted
    | Online
    | BatteryReading
)


# Actions


@dataclass(slots=True)
class Send:
    peer: int
    frame: bytes


@dataclass(frozen=True, slots=True, eq=False)
class Solve:
    """Apply the rule to two regions, the lower id's first, and answer with `Solved`."""

    request: int
    regions: tuple[Vertices, Vertices]
    speeds: tuple[float, float]
    closed: tuple[int, ...] = ()
    """The closed edges within their union, as rows of `graph.edges`."""


@dataclass(frozen=True, slots=True, eq=False)
class Compute:
    """Call `job` on another thread, and answer with `Computed`. It replaces any of its name."""

    name: str
    job: Callable[[], Any]


@dataclass(slots=True, eq=False)
class Drive:
    """Drop any earlier goal and follow this path, then answer with `Arrived` or `DriveFailed`.

    The path starts at the robot's vertex, and may hold nothing else. Where `task` is set, the
    drive is for that task, whose exact place lies in the last vertex's cell.
    """

    goal: int
    path: Vertices
    task: Task | None = None
    heading: float | None = None
    """To face at the end."""
    dock: Dock | None = None
    """To enter at the end. The drive fails where it is taken. Any other drive undocks first."""


@dataclass(frozen=True, slots=True)
class Look:
    """Answer with `Saw`, for these edges near the robot."""

    edges: Sequence[int]


@dataclass(frozen=True, slots=True)
class Act:
    """Call the user's service of this name, and answer with `Acted` within `deadline` seconds."""

    goal: int
    name: str
    deadline: float


@dataclass(frozen=True, slots=True)
class Halt:
    """Drop the goal and stand still."""


@dataclass(frozen=True, slots=True)
class Save:
    """What the robot must remember has changed: store `Agent.snapshot()`."""


@dataclass(frozen=True, slots=True, eq=False)
class TerritoryChanged:
    territory: Vertices


@dataclass(slots=True)
class Met:
    """A meeting has been decided. Only the lower id reports it, so each counts once."""

    peer: int
    exchanged: bool


@dataclass(frozen=True, slots=True)
class TookOver:
    """This neighbour was silent past the timeout, and the robot has taken its territory."""

    peer: int


@dataclass(frozen=True, slots=True)
class TaskReport:
    task: Task
    status: TaskStatus
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Notice:
    """Something for people to see, in the run log and on the monitor. `values` must fit JSON."""

    kind: str
    values: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class ClosuresChanged:
    """See `Agent.terrain`."""


@dataclass(frozen=True, slots=True)
class ModeChanged:
    """The robot has begun to leave the fleet, or to join it again."""

    leaving: bool


@dataclass(frozen=True, slots=True)
class CheckRadio:
    """Answer with `Online` if anything else on the network can be heard, robot or not."""


Report = TerritoryChanged | Met | TookOver | TaskReport | Notice
Change = ClosuresChanged | ModeChanged | Save
Action = Send | Solve | Compute | Drive | Halt | Look | Act | CheckRadio | Change | Report
