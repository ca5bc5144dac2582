"""Actions and closures, as the API takes and shows them."""

from typing import Annotated, Literal

from pydantic import Field

from gossip_coverage_core.scenario.hours import FIRST_DATE, LAST_DATE
from gossip_coverage_core.site.areas import MAX_CORNERS

from ..models import Date, Model, Position, RequestBody

CommandName = Literal["pause", "resume", "charge", "leave", "join"]
ActionKind = Literal[CommandName, "close", "open"]
ActionStatus = Literal["pending", "partial", "confirmed", "refused", "superseded", "expired"]

LONGEST = 3653 * 86400  # s, ten years

Outline = Annotated[list[tuple[float, float]], Field(description="Corners, in the map frame")]

_Name = Annotated[str, Field(min_length=1, max_length=256)]
_When = (
    Annotated[float, Field(ge=FIRST_DATE, lt=LAST_DATE)]
    | Annotated[str, Field(min_length=1, max_length=64)]
)


class NewAction(RequestBody):
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.:-]{0,63}$")] | None = None
    """Your own name for it. Sending an id twice makes one action, so that a request which is
    tried again cannot undo a later one."""


class NewCommand(NewAction):
    command: CommandName
    """A robot that is told to `leave` hands its floor to the others, until it is told to `join`."""
    robot: _Name | None = None
    """With none, all robots. `leave` needs one."""


class NewOpening(NewAction):
    zone: _Name | None = None
    """One of the fleet's zones. Give either this or `polygon`."""
    polygon: Annotated[list[Position], Field(min_length=3, max_length=MAX_CORNERS)] | None = None


class NewClosure(NewOpening):
    start: _When | None = None
    """A date in seconds since 1970, or the next "22:00" or "Sat 22:00", or "2027-01-04T22:00" in
    the fleet's time zone. With none, now."""
    until: _When | None = None
    """Likewise, after the start."""
    duration: Annotated[float, Field(ge=1, le=LONGEST)] | None = None
    """Seconds from the start. With neither this nor `until`, it lasts until it is opened."""


class ShownAction(Model):
    id: str
    kind: ActionKind
    text: str
    """What was asked, in words."""
    by: str
    date: Date
    status: ActionStatus
    """`confirmed` by all its robots, or `partial` by some. While none has, `pending`, or else
    `refused`, `superseded` by a later order, or `expired` unheard."""
    confirmed: list[str]
    pending: list[str]
    """The robots that have not answered yet. The console goes on telling them."""
    refused: dict[str, str]
    """The reason that each robot gave."""
    dropped: dict[str, str]
    """Why the console has stopped telling each robot that never answered."""


class ShownStop(Model):
    """A pause of all robots, which holds each until that one is resumed."""

    action: str
    """The action's id."""
    by: str
    date: Date
    confirmed: list[str]
    pending: list[str]
    """These may still be driving."""


class ShownClosure(Model):
    id: str
    source: Literal["operator", "hours", "robot"]
    """`robot` where one has found the way blocked."""
    status: Literal["closed", "later", "pending"]
    """`pending` while no robot has confirmed this console's order."""
    zone: str | None
    place: str
    """The zone, or such as "the area near the dock east"."""
    polygon: Outline
    """Post it to /api/openings to open it. Hours that have not begun cannot be opened."""
    by: str | None
    """None for a zone's hours."""
    start: Date | None
    end: Date | None
    """None where it lasts until it is opened. Robots tell both to within some seconds."""
