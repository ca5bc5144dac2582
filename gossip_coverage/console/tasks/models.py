"""Tasks, as the API takes and shows them."""

from typing import Annotated, Literal

from pydantic import Field

from gossip_coverage_core.features.tasks import MAX_ID_CHARACTERS
from gossip_coverage_core.scenario.hours import LAST_DATE

from ..models import Date, Model, Position, RequestBody

TaskStage = Literal[
    "queued",
    "accepted",
    "waiting",
    "cancelling",
    "done",
    "failed",
    "refused",
    "cancelled",
    "unknown",
]
OPEN = "queued", "accepted", "waiting", "cancelling"

_Text = Annotated[str, Field(min_length=1, max_length=MAX_ID_CHARACTERS)]


class NewTask(RequestBody):
    id: _Text | Annotated[int, Field(ge=0, lt=10**20)] | None = None
    """Your own name for it: one line of text. A number is taken as its digits. Sending an id twice
    makes one task. With none, the console makes one up, and a repeat is a second task."""
    at: Position
    heading: Annotated[float, Field(ge=-1000, le=1000)] | None = None
    """Radians, to face there."""
    action: Annotated[str, Field(max_length=128)] | None = None
    """The name of a std_srvs/Trigger service, which the robot calls there."""
    priority: Annotated[int, Field(ge=-1000, le=1000)] = 0
    """Higher goes first."""
    start: Annotated[Date, Field(ge=0, lt=LAST_DATE)] | None = None
    """No robot sets out before this date, in seconds since 1970."""


class ShownCancel(Model):
    by: str
    date: Date
    confirmed: list[str]
    """The robots that have. Empty too where no robot was ever sent the task."""


class ShownTask(Model):
    id: str
    status: TaskStage
    """Open: `queued` in the console, `accepted` by a robot, `waiting` at a robot for the floor to
    open or the like, or `cancelling` until a robot confirms. Ended: `done`, `failed`, `refused`,
    `cancelled`, or `unknown` where no robot in reach can say what became of it."""
    at: Position
    place: str
    """Such as "in Ward 3", by the names that places had when the task came."""
    heading: float | None
    action: str | None
    priority: int
    start: Date | None
    name: str | None
    """Of the scenario's recurring task, if this is an occurrence of one."""
    robot: str | None
    """The one that has it, or that gave its result."""
    reason: str
    """Why it waits, or ended as it did. It may be empty."""
    by: str | None
    """Who asked for it, where that is known."""
    created: Date
    """When the console took it, or first heard of it."""
    accepted: Date | None
    """When a robot was first seen to have it."""
    ended: Date | None
    cancel: ShownCancel | None
    """Where it was cancelled through this console."""
