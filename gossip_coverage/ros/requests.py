"""What people and programs ask of the fleet, each as one JSON object."""

import hashlib
import json
import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.closures.ordered import short_name
from gossip_coverage_core.features.tasks import TaskCancelled, TaskHeard
from gossip_coverage_core.inputs import schema
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.values import Where, choice, integer, number, record, text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from .places import Places

COMMANDS = "pause", "resume", "leave", "join", "charge"

MAX_CHARACTERS = 16384
_WHERE = Where(key="the request")


def _area(value: Any, where: Where) -> Any:
    return value if isinstance(value, str) else schema.corners(value, where)


_ANY = {"by": text, "stamp": integer(1), "robot": schema.robot_name}
_KINDS = {
    "close": record({"close": _area, "duration": number(0, 1e9, above=True), **_ANY}),
    "open": record({"open": _area, **_ANY}),
    "task": record(
        {
            "task": schema.pose,
            "id": integer(0),
            "action": schema.action,
            "priority": integer(-1000, 1000),
            "delay": number(0),
            **_ANY,
        }
    ),
    "cancel": record({"cancel": integer(0), **_ANY}),
    "command": record({"command": choice(COMMANDS), **_ANY}),
}


class RobotCommand(NamedTuple):
    name: str
    stamp: int | None
    """A robot obeys each stamp once, and answers under it."""


class Request(NamedTuple):
    event: ClosureOrder | TaskHeard | TaskCancelled | RobotCommand
    robot: str | None
    """The one robot that is to hear it. None for all."""


def read_request(message: str, scenario: Scenario, places: Places) -> Request:
    """Raises InputError, and nothing else, on any text."""
    document = _parse(message)
    kinds = [kind for kind in _KINDS if document.get(kind) is not None]
    if len(kinds) != 1:
        raise InputError(f"a request needs exactly one of the keys {', '.join(_KINDS)}")
    keys = _KINDS[kinds[0]](document, _WHERE)
    if "task" in keys:
        return Request(_task(keys, places), keys.get("robot"))
    if "cancel" in keys:
        return Request(TaskCancelled(keys["cancel"]), keys.get("robot"))
    if "command" in keys:
        return Request(RobotCommand(keys["command"], keys.get("stamp")), keys.get("robot"))
    return Request(_order(keys, scenario), keys.get("robot"))


def refusal_of(message: str, reason: str) -> dict[str, str]:
    """The values of a `refusal` notice, by which the sender can tell which request it answers."""
    values = {"stamp": "", "reason": reason}
    for key, name in ("stamp", "stamp"), ("id", "id"), ("cancel", "id"):
        with suppress(InputError):
            values[name] = str(integer(0)(_parse(message).get(key), _WHERE))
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


def _order(keys: dict[str, Any], scenario: Scenario) -> ClosureOrder:
    area = keys["close"] if "close" in keys else keys["open"]
    if isinstance(area, str):
        check_known("the request", area, list(scenario.zones), "zones")
        area = scenario.zones[area]
    by, until = short_name(keys.get("by", "operator")), keys.get("duration", math.inf)
    return ClosureOrder(area, "close" in keys, keys.get("stamp", 0), by, until=until)


def _task(keys: dict[str, Any], places: Places) -> TaskHeard:
    """With no id, all who hear the request hash it to the same one."""
    x, y, *heading = keys["task"]
    digest = hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).digest()
    heard = places.task_at(keys.get("id", int.from_bytes(digest[:8], "little") >> 1), x, y)
    task = replace(
        heard.task,
        heading=heading[0] if heading else None,
        action=keys.get("action", ""),
        priority=keys.get("priority", 0),
    )
    return TaskHeard(task, heard.problem, keys.get("delay", 0.0))
