"""`gossip-coverage task add`, `list` and `cancel`, on a running fleet."""

import argparse
import json
import random
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ...ros.places import Places
from ...ros.requests import read_request
from ..outcome import Outcome
from . import fleet as live
from . import times
from .columns import print_columns, print_lines

_IDS = range(10**9, 10**10)  # Short enough to type.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    add = _add_verb(verbs, "add", "send a robot to a place", _add)
    add.add_argument("x", help="metres, in the map frame")
    add.add_argument("y")
    add.add_argument("--heading", metavar="RADIANS", help="to face there")
    add.add_argument("--action", metavar="SERVICE", help="a std_srvs/Trigger to call there")
    add.add_argument("--priority", metavar="N", help="higher goes first (0)")
    add.add_argument(
        "--start", type=_start, metavar="WHEN", help="in so many seconds, at 14:30, or on a date"
    )
    _add_verb(verbs, "list", "show the open tasks", _list)
    _add_verb(verbs, "cancel", "drop an open task", _cancel).add_argument("id", type=int)


def run(arguments: argparse.Namespace) -> Outcome:
    outcome: Outcome = arguments.verb(arguments, live.scenario_from(arguments))
    return outcome


def _add_verb(verbs: Any, name: str, summary: str, verb: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = verbs.add_parser(name, help=summary)
    live.add_arguments(parser)
    parser.add_argument("--json", action="store_true", default=argparse.SUPPRESS)
    parser.set_defaults(verb=verb)
    return parser


def _add(arguments: argparse.Namespace, scenario: Scenario) -> Outcome:
    task_id, start = random.SystemRandom().choice(_IDS), arguments.start
    is_time = start is not None and _is_time(start)
    request = {
        "task": [arguments.x, arguments.y, *filter(None, [arguments.heading])],
        "id": task_id,
        "action": arguments.action,
        "priority": arguments.priority,
        "delay": None if is_time else start,
    }
    _check(request, scenario)
    with live.live_fleet(scenario, arguments.wait) as fleet:
        today, time_zone, date = fleet.date, fleet.scenario.time_zone, None
        if is_time:  # As seconds from now, it holds whatever the robots' clocks show.
            date = times.coming_date("--start", start, time_zone, today)
            request["delay"] = date - today
        outcome = _ask(fleet, request, task_id, ("accepted", "waiting", "done"))
    hours = fleet.scenario.working_hours
    if outcome.succeeded and date:
        print(f"it starts on {times.with_zone(date, time_zone)}")
    if outcome.succeeded and hours and not hours.holds(due := date or today):
        print(f"work begins on {times.with_zone(hours.window(due).start, time_zone)}")
    return Outcome({**outcome.values, "start": date}, outcome.succeeded)


def _cancel(arguments: argparse.Namespace, scenario: Scenario) -> Outcome:
    request = {"cancel": arguments.id}
    _check(request, scenario)
    with live.live_fleet(scenario, arguments.wait) as fleet:
        return _ask(fleet, request, arguments.id, ("cancelled",))


def _list(arguments: argparse.Namespace, scenario: Scenario) -> Outcome:
    with live.live_fleet(scenario, arguments.wait) as fleet:
        tasks = [{**task, "robot": s.robot} for s in fleet.statuses.values() for task in s.tasks]
    tasks.sort(key=lambda task: (task["robot"], -task["priority"]))
    header = "id", "robot", "status", "place", "priority", "starts", "action", "name"
    print_columns([header, *map(_line, tasks)] if tasks else [["no task is open"]])
    if silent := [name for name in fleet.names if name not in fleet.statuses]:
        print(f"no answer from {', '.join(silent)}, whose tasks are not shown")
    today, time_zone = fleet.date, fleet.scenario.time_zone
    recurring = {task.name: next(task.dates(today)) for task in fleet.scenario.tasks.recurring}
    print_lines(
        f"{name} next falls due on {times.in_words(date, time_zone)}"
        for name, date in recurring.items()
    )
    listed = [{"name": name, "next": date} for name, date in recurring.items()]
    return Outcome({"tasks": tasks, "silent": silent, "recurring": listed})


def _line(task: dict[str, Any]) -> list[object]:
    place = ", ".join(f"{task[k]:.2f}" for k in ("x", "y", "heading") if task[k] is not None)
    starts = f"in {task['delay']:.0f} s" if task["delay"] else "now"
    status, priority = task["status"], task["priority"]
    return [
        task["id"],
        task["robot"],
        status,
        place,
        priority,
        starts,
        task["action"],
        task["name"],
    ]


def _check(request: dict[str, Any], scenario: Scenario) -> None:
    """As the robots will."""
    event = read_request(json.dumps(request), scenario, Places(scenario)).event
    if problem := getattr(event, "problem", None):
        raise InputError(f"the task's place is {problem}")


def _ask(
    fleet: live.LiveFleet, request: dict[str, Any], task_id: int, hoped_for: Sequence[str]
) -> Outcome:
    answer = partial(_answer, fleet, task_id, hoped_for)
    fleet.ask([request], lambda: bool(answer()))
    if not (answered := answer()):
        print(f"task {task_id}: no owner has answered; the robots that heard will pass it on")
        return Outcome({"id": task_id, "status": "unconfirmed"}, succeeded=False)
    robot, status, reason = answered
    print_columns([[f"task {task_id} {status} ({robot})" + f": {reason}" * bool(reason)]])
    values = {"id": task_id, "status": status, "robot": robot, "reason": reason}
    return Outcome(values, succeeded=status in hoped_for)


def _answer(fleet: live.LiveFleet, task_id: int, hoped_for: Sequence[str]) -> Sequence[str] | None:
    """The robot, the status and the reason. A refusal counts only if no robot has the task."""
    said, refusals = [], []
    for robot, status in fleet.statuses.items():
        if report := status.reports.get(str(task_id)):
            said.append((robot, *report))
        said += [(robot, task["status"], "") for task in status.tasks if task["id"] == task_id]
        if reason := status.refusals.get(str(task_id)):
            refusals.append((robot, "refused", reason))
    news = (
        each for each in said or refusals if each[1] in (*hoped_for, "done", "failed", "refused")
    )
    return next(news, None)


def _start(text: str) -> str:
    return times.time_of_day(text) if _is_time(text) else text


def _is_time(text: str) -> bool:
    """And not a number of seconds."""
    return bool(re.search(r":|^\d{4}-", text))
