"""What people and programs ask of the fleet, each as one JSON object."""

import hashlib
import json
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from gossip_coverage_core.features.closures import ClosureOrder, LaterClosure
from gossip_coverage_core.features.tasks import TaskCancelled, TaskHeard, check_id, task_number
from gossip_coverage_core.inputs import schema
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.text import shown
from gossip_coverage_core.inputs.values import Where, choice, integer, number, record, text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.names import short_name

from .places import Places

COMMANDS = "pause", "resume", "leave", "join", "charge"

MAX_CHARACTERS = 16384
_LONGEST = 1e9  # s
_WHERE = Where(key="the request")


def _area(value: Any, where: Where) -> Any:
    return value if isinstance(value, str) else schema.corners(value, where)


def _task_id(value: Any, where: Where) -> int | str:
    """A plain number is the same id, whether or not it is in quotes."""
    if not isinstance(value, str):
        return int(integer(0)(value, where))
    return int(value) if str(task_number(check_id(value))) == value else value


def _recalled(value: Any, where: Where) -> "Recall":
    if not isinstance(value, dict):
        return Recall(str(_task_id(value, where)), {})
    return Recall("", {name: integer(0)(after, where) for name, after in value.items()})


_ANY = {"by": text, "stamp": integer(1), "robot": schema.robot_name}
_LATER = {"start": text, "delay": number(0, _LONGEST)}
_END = {"duration": number(0, _LONGEST, above=True), "until": text}
_KINDS = {
    "close": record({"close": _area, **_LATER, **_END, **_ANY}),
    "open": record({"open": _area, **_ANY}),
    "task": record(
        {
            "task": schema.pose,
            "id": _task_id,
            "attempt": integer(0, 10**9),
            "action": schema.action,
            "priority": integer(-1000, 1000),
            **_LATER,
            **_ANY,
        }
    ),
    "cancel": record({"cancel": _task_id, **_ANY}),
    "recall": record({"recall": _recalled, **_ANY}),
    "command": record({"command": choice(COMMANDS), **_ANY}),
}


class RobotCommand(NamedTuple):
    name: str
    stamp: int | None
    """A robot obeys each stamp once, and answers under it."""


class Recall(NamedTuple):
    """Asks robots for the results that they remember."""

    of: str
    """The id of one task. If it is empty, the robots in `after` are asked for a page each."""
    after: Mapping[str, int]
    """By robot, how many of its results the client has read."""


class TaskLabel(NamedTuple):
    """What a request says of a task that only people need."""

    given_id: str = ""
    """Empty where the task's number is its id."""
    attempt: int = 0
    by: str = ""

    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value}


class Request(NamedTuple):
    event: ClosureOrder | LaterClosure | TaskHeard | TaskCancelled | RobotCommand | Recall
    robot: str | None
    """The one robot that is to hear it. None for all."""


def read_request(
    message: str, scenario: Scenario, places: Places, today: float | None = None
) -> Request:
    """Raises InputError, and nothing else, on any text. `today` is the date, where it is known."""
    document = _parse(message)
    kinds = [kind for kind in _KINDS if document.get(kind) is not None]
    if len(kinds) != 1:
        raise InputError(f"a request needs exactly one of the keys {', '.join(_KINDS)}")
    keys = _KINDS[kinds[0]](document, _WHERE)
    if "task" in keys:
        delay, _ = _start(keys, scenario, today)
        return Request(replace(_task(keys, places), delay=delay), keys.get("robot"))
    if "cancel" in keys:
        return Request(TaskCancelled(task_number(str(keys["cancel"]))), keys.get("robot"))
    if "recall" in keys:
        return Request(keys["recall"], keys.get("robot"))
    if "command" in keys:
        return Request(RobotCommand(keys["command"], keys.get("stamp")), keys.get("robot"))
    return Request(_order(keys, scenario, today), keys.get("robot"))


def label_in(message: str) -> TaskLabel:
    """Of a request that `read_request` has read as a task."""
    keys = _KINDS["task"](_parse(message), _WHERE)
    task_id, attempt = keys.get("id", ""), keys.get("attempt", 0)
    given_id = str(task_id) if attempt or isinstance(task_id, str) else ""
    return TaskLabel(given_id, attempt, short_name(keys.get("by", "")))


def refusal_of(message: str, reason: str) -> dict[str, str]:
    """The values of a `refusal` notice, by which the sender can tell which request it answers."""
    values = {"stamp": "", "reason": reason}
    with suppress(InputError):
        values["stamp"] = str(integer(0)(_parse(message).get("stamp"), _WHERE))
    for key in "id", "cancel":
        with suppress(InputError):
            document = _parse(message)
            attempt = integer(0)(document.get("attempt") or 0, _WHERE)
            values["id"] = str(task_number(str(_task_id(document.get(key), _WHERE)), attempt))
    return values


def _parse(message: str) -> dict[str, Any]:
    if len(message) > MAX_CHARACTERS:
        raise InputError(f"a request may have up to {MAX_CHARACTERS:,} characters")
    try:
        document = json.loads(message)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the request is not JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError('a request is one JSON object, such as {"close": "spill"}')
    return document


def _order(
    keys: dict[str, Any], scenario: Scenario, today: float | None
) -> ClosureOrder | LaterClosure:
    area = keys["close"] if "close" in keys else keys["open"]
    if isinstance(area, str):
        check_known("the request", area, list(scenario.zones), "zones")
        area = scenario.zones[area]
    by, stamp = short_name(keys.get("by", "operator")), keys.get("stamp", 0)
    delay, date = _start(keys, scenario, today)
    duration = keys.get("duration", math.inf)
    if "until" in keys:
        if "duration" in keys:
            raise InputError("the request has both duration and until; give one")
        time_zone, now = _calendar("until", scenario, today)
        start = date or now + delay
        if (duration := _date(keys, "until", time_zone, start + 1) - start) <= 0:
            raise InputError("the request ends before it starts")
    if keys.keys().isdisjoint(_LATER):
        return ClosureOrder(area, "close" in keys, stamp, by, until=duration)
    return LaterClosure(area, stamp, by, delay, duration, date)


def _start(
    keys: dict[str, Any], scenario: Scenario, today: float | None
) -> tuple[float, float | None]:
    """The seconds to go, and the date. Beside a `start`, `delay` is for a robot with no date."""
    if "start" not in keys:
        return keys.get("delay", 0.0), None
    if today is None and "delay" in keys:
        return keys["delay"], None
    time_zone, now = _calendar("start", scenario, today)
    date = _date(keys, "start", time_zone, now)
    return max(date - now, 0.0), date


def _calendar(key: str, scenario: Scenario, today: float | None) -> tuple[str, float]:
    if scenario.time_zone is None or today is None:
        lack = (
            "this robot is not sure of"
            if scenario.time_zone
            else "needs a time_zone in the scenario"
        )
        cause = f"{key} goes by the date, which {lack}"
        raise InputError(f"{cause}; give delay or duration, in seconds")
    return scenario.time_zone, today


def _date(keys: dict[str, Any], key: str, time_zone: str, today: float) -> float:
    try:
        if (date := read_date(keys[key], time_zone, today)) > today + _LONGEST:
            raise InputError("give a date within 30 years")
    except InputError as error:
        raise InputError(f"{_WHERE.at(key)} is {shown(keys[key])}: {error}") from None
    return date


def _task(keys: dict[str, Any], places: Places) -> TaskHeard:
    """With no id, all who hear the request hash it to the same one."""
    x, y, *heading = keys["task"]
    digest = hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).digest()
    task_id = keys.get("id", int.from_bytes(digest[:8], "little") >> 1)
    heard = places.task_at(task_number(str(task_id), keys.get("attempt", 0)), x, y)
    task = replace(
        heard.task,
        heading=heading[0] if heading else None,
        action=keys.get("action", ""),
        priority=keys.get("priority", 0),
    )
    return TaskHeard(task, heard.problem)
