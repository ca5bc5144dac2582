"""`gossip-coverage task add`, `list` and `cancel`, on a running fleet."""

import argparse
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gossip_coverage_core.features.tasks import check_id, task_number
from gossip_coverage_core.scenario import Scenario

from ...client import task_inquiry
from ...client.fleet import LiveFleet
from ...client.task_inquiry import TaskAnswer
from ...client.tasks import Sighting, TaskSpec, checked, held_by, new_id, visit_of
from ...ros.places import Places
from ..numbers import positive
from ..outcome import Outcome
from . import fleet as live
from . import times
from .columns import print_columns, print_lines

_UNDER_WAY = "accepted", "waiting"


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
    add.add_argument("--id", help="your own name for it. Adding one id twice makes one task")
    add.add_argument(
        "--until-done", action="store_true", help="wait for its end, and exit 0 only if it is done"
    )
    add.add_argument(
        "--timeout", type=positive, metavar="SECONDS", help="as --until-done, for so long at most"
    )
    which = _add_verb(verbs, "list", "show the open tasks", _list).add_mutually_exclusive_group()
    which.add_argument("--finished", action="store_true", help="those that have ended instead")
    which.add_argument("--all", action="store_true", help="both")
    _add_verb(verbs, "cancel", "drop an open task", _cancel).add_argument("id")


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
    start, is_named = arguments.start, arguments.id is not None
    is_time = start is not None and _is_time(start)
    task, delay = _task_in(arguments, scenario, None if is_time else start)
    with live.live_fleet(scenario, arguments.wait) as fleet:
        date = None
        if is_time:  # As seconds from now, it holds whatever the robots' clocks show.
            today = fleet.date
            date = times.coming_date("--start", start, fleet.scenario.time_zone, today)
            delay = date - today
        answer = task_inquiry.add(fleet, task, delay, may_exist=is_named)
        outcome = _outcome(task.id, answer, (*_UNDER_WAY, "done"))
        if answer.status in _UNDER_WAY:
            _say_when(fleet, date)
        if arguments.until_done or arguments.timeout:
            outcome = _wait_for(fleet, task, answer, delay, arguments.timeout or math.inf)
    return replace(outcome, values={**outcome.values, "start": date})


def _task_in(
    arguments: argparse.Namespace, scenario: Scenario, delay: str | None
) -> tuple[TaskSpec, float]:
    task_id = new_id() if arguments.id is None else check_id(arguments.id)
    place = [arguments.x, arguments.y, *filter(None, [arguments.heading])]
    keys = {"action": arguments.action, "priority": arguments.priority, "delay": delay}
    heard = checked({"task": place, **keys}, scenario, Places(scenario))
    return TaskSpec(id=task_id, **visit_of(heard.task)), heard.delay


def _say_when(fleet: LiveFleet, date: float | None) -> None:
    hours, time_zone = fleet.scenario.working_hours, fleet.scenario.time_zone
    if date:
        print(f"it starts on {times.with_zone(date, time_zone)}")
    if hours and not hours.holds(due := date or fleet.date):
        print(f"work begins on {times.with_zone(hours.window(due).start, time_zone)}")


def _wait_for(
    fleet: LiveFleet, task: TaskSpec, first: TaskAnswer, delay: float, seconds: float
) -> Outcome:
    answer = task_inquiry.result_of(fleet, task, first, delay, seconds)
    if not answer.has_ended:
        print_lines([f"task {task.id} has not ended in {seconds:g} s, and stays with the fleet"])
    elif not first.has_ended:
        return _outcome(task.id, answer, ("done",))
    return Outcome(_values(task.id, answer), succeeded=answer.status == "done")


def _cancel(arguments: argparse.Namespace, scenario: Scenario) -> Outcome:
    task_id = check_id(arguments.id)
    with live.live_fleet(scenario, arguments.wait) as fleet:
        return _outcome(task_id, task_inquiry.cancel(fleet, task_id), ("cancelled",))


def _outcome(task_id: str, answer: TaskAnswer, hoped_for: Sequence[str]) -> Outcome:
    status, robot, reason = answer
    line = f"task {task_id} {status}" + f" ({robot})" * bool(robot) + f": {reason}" * bool(reason)
    unanswered = f"task {task_id}: no owner has answered; the robots that heard will pass it on"
    print_lines([unanswered if status == "unconfirmed" else line])
    return Outcome(_values(task_id, answer), succeeded=status in hoped_for)


def _values(task_id: str, answer: TaskAnswer) -> dict[str, Any]:
    said = {"status": answer.status} if answer.status == "unconfirmed" else answer._asdict()
    return {"id": _as_json(task_id), **said}


def _as_json(task_id: str) -> int | str:
    return number if str(number := task_number(task_id)) == task_id else task_id


def _list(arguments: argparse.Namespace, scenario: Scenario) -> Outcome:
    with live.live_fleet(scenario, arguments.wait) as fleet:
        wants_ended = arguments.finished or arguments.all
        ended, unread = task_inquiry.finished(fleet) if wants_ended else ([], [])
    held = [task for status in fleet.statuses.values() for task in held_by(status)]
    held.sort(key=lambda task: (task.robot, -task.priority))
    today, time_zone = fleet.date, fleet.scenario.time_zone
    tasks: list[dict[str, Any]] = []
    if not arguments.finished:
        header = "id", "robot", "status", "place", "priority", "starts", "action", "name"
        print_columns([header, *map(_line, held)] if held else [["no task is open"]])
        tasks += map(_listed, held)
    if wants_ended:
        _print_ended(ended, today, time_zone)
        tasks += ({**_listed(task), "ended": today - task.ago} for task in ended)
    if silent := [name for name in fleet.names if name not in fleet.statuses]:
        print(f"no answer from {', '.join(silent)}, whose tasks are not shown")
    if unread:
        print(f"results may be missing from {', '.join(unread)}: releases up to 0.2 keep none")
    recurring = {task.name: next(task.dates(today)) for task in fleet.scenario.tasks.recurring}
    print_lines(
        f"{name} next falls due on {times.in_words(date, time_zone)}"
        for name, date in recurring.items()
    )
    listed = [{"name": name, "next": date} for name, date in recurring.items()]
    return Outcome({"tasks": tasks, "silent": [*silent, *unread], "recurring": listed})


def _listed(task: Sighting) -> dict[str, Any]:
    keys = "x", "y", "heading", "action", "priority", "status", "delay", "name", "robot", "reason"
    return {"id": _as_json(task.id), **{key: getattr(task, key) for key in keys}}


def _line(task: Sighting) -> list[object]:
    starts = f"in {task.delay:.0f} s" if task.delay else "now"
    return [*_first_cells(task), task.priority, starts, task.action, task.name]


def _print_ended(ended: Sequence[Sighting], today: float, time_zone: str | None) -> None:
    header = "id", "robot", "status", "place", "ended", "name", "reason"
    lines = [
        [*_first_cells(task), times.in_words(today - task.ago, time_zone), task.name, task.reason]
        for task in ended
    ]
    print_columns([header, *lines] if lines else [["no task has finished"]])


def _first_cells(task: Sighting) -> list[object]:
    place = ", ".join(f"{each:.2f}" for each in (task.x, task.y, task.heading) if each is not None)
    return [task.id, task.robot, task.status, place]


def _start(text: str) -> str:
    return times.time_of_day(text) if _is_time(text) else text


def _is_time(text: str) -> bool:
    """And not a number of seconds."""
    return bool(re.search(r":|^\d{4}-", text))
