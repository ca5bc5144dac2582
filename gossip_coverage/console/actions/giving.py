"""Checks what a caller asks against the fleet's scenario, and makes an action of it."""

import uuid
from typing import Any

import numpy as np
from fastapi import HTTPException

from gossip_coverage_core.inputs import schema
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.values import Where
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.areas import area_of, check_area
from gossip_coverage_core.support.arrays import Corners
from gossip_coverage_core.support.errors import InputError

from ...client import times
from ...client.orders import commands_of, next_stamp, orders_of
from ...client.place_names import place_names
from .action import Delivery, Moment
from .commands import GivenCommand
from .models import LONGEST, NewAction, NewClosure, NewCommand, NewOpening
from .orders import GivenOrder

MAX_ORDERS_TOLD = 256
_JUST_NOW = 60.0  # s by which a start may have passed

_WORDS = {
    "pause": "paused {}",
    "resume": "resumed {}",
    "charge": "sent {} to charge",
    "leave": "took {} out of the fleet",
    "join": "put {} back into the fleet",
}


def command_from(asked: NewCommand, by: str, fleet: Moment) -> GivenCommand:
    names = fleet.names
    if asked.robot is not None:
        check_known("robot", asked.robot, [*{*names, *_told(fleet)}], "robots")
        names = [asked.robot]
    elif asked.command == "leave":
        raise InputError("if all robots left, none would take their floor: name a robot")
    return GivenCommand(
        **_common(asked, by, fleet, names, next_stamp(fleet.statuses, commands_of)),
        kind=asked.command,
        text=_WORDS[asked.command].format(asked.robot or "all robots"),
        is_for_all=asked.robot is None,
    )


def closure_from(asked: NewClosure, by: str, fleet: Moment) -> GivenOrder:
    polygon = _area(asked, fleet.scenario, may_be_all=False)
    start, end = _dates(asked, fleet)
    text = f"closed {place_names(fleet.scenario).of_area(polygon)}"
    for word, date in ("from", start), ("until", end):
        if date:
            text += f" {word} {times.briefly(date, fleet.time_zone, fleet.date)}"
    return _order(asked, by, fleet, kind="close", text=text, polygon=polygon, start=start, end=end)


def opening_from(asked: NewOpening, by: str, fleet: Moment) -> GivenOrder:
    graph, polygon = fleet.scenario.graph, _area(asked, fleet.scenario, may_be_all=True)
    text = f"opened {place_names(fleet.scenario).of_area(polygon)}"
    edges = area_of(graph, polygon).edges
    closures = (a for a in fleet.open_actions if isinstance(a, GivenOrder) and a.kind == "close")
    covers = [a.id for a in closures if np.isin(area_of(graph, a.polygon).edges, edges).all()]
    return _order(asked, by, fleet, kind="open", text=text, polygon=polygon, covers=covers)


def _order(asked: NewOpening, by: str, fleet: Moment, **values: Any) -> GivenOrder:
    told = sum(a.kind == values["kind"] for a in fleet.open_actions)
    if told >= MAX_ORDERS_TOLD:
        cause = f"{told} such orders still wait for robots"
        raise HTTPException(409, f"{cause}: bring silent robots back, or open what is not needed")
    stamp = next_stamp(fleet.statuses, orders_of)
    return GivenOrder(**_common(asked, by, fleet, fleet.names, stamp), **values)


def _common(
    asked: NewAction, by: str, fleet: Moment, names: list[str], stamp: int
) -> dict[str, Any]:
    stamp = max(stamp, fleet.last_stamp + 1)
    return {
        "id": asked.id or uuid.uuid4().hex[:16],
        "asked": asked.model_dump_json(),
        "by": by,
        "date": fleet.date,
        "given": fleet.now,
        "stamp": stamp,
        "robots": {name: Delivery(stamp=stamp) for name in names},
    }


def _told(fleet: Moment) -> list[str]:
    """A robot that the scenario does not list can be resumed while it is out of reach."""
    return [name for action in fleet.open_actions for name in action.robots]


def _area(asked: NewOpening, scenario: Scenario, *, may_be_all: bool) -> Corners:
    if (asked.zone is None) == (asked.polygon is None):
        raise InputError("give either a zone or a polygon")
    if asked.zone is not None:
        check_known("zone", asked.zone, list(scenario.zones), "zones")
        polygon = scenario.zones[asked.zone]
    else:
        corners = [list(corner) for corner in asked.polygon or ()]
        polygon = schema.corners(corners, Where(key="polygon"))
    check_area(scenario.graph, polygon, asked.zone or "the area", may_be_all=may_be_all)
    return polygon


def _dates(asked: NewClosure, fleet: Moment) -> tuple[float | None, float | None]:
    time_zone, today = fleet.time_zone, fleet.date
    if asked.until and asked.duration:
        raise InputError("give until or duration, and not both")
    start = None
    if asked.start:
        date = times.coming_date("start", asked.start, time_zone, today - _JUST_NOW)
        start = date if date > today else None
    end = asked.duration and (start or today) + asked.duration
    if asked.until:
        end = times.coming_date("until", asked.until, time_zone, (start or today) + 1)
    if max(start or 0.0, end or 0.0) > today + LONGEST:
        raise InputError("a closure must start and end within ten years: check its dates")
    return start, end
