"""Asks a running fleet about its tasks, and waits for the answers."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gossip_coverage_core.features.tasks import task_number
from gossip_coverage_core.storage.runlog.figures import OUTCOMES
from gossip_coverage_core.support.progress import doing

from ..ros.robot_status import Statuses
from . import tasks
from .fleet import LiveFleet
from .tasks import ResultReader, Sighting, TaskSpec

_SILENCE = 5.0  # s, after which a robot's last status counts no more
_BETWEEN_LOOKS = 1.0  # s
_LOOKS_BEFORE_REPEAT = 5


class TaskAnswer(NamedTuple):
    status: str
    """A robot's, or else `unconfirmed` or `unknown`."""
    robot: str = ""
    reason: str = ""

    @property
    def has_ended(self) -> bool:
        return self.status in (*OUTCOMES, "unknown")


def add(fleet: LiveFleet, task: TaskSpec, delay: float, *, may_exist: bool) -> TaskAnswer:
    """One that the fleet has, or has had, is not sent again, unless it was refused."""
    if known := may_exist and look_up(fleet, task.id):
        if known.status != "refused":
            clash = TaskAnswer("refused", known.robot, tasks.ID_IN_USE)
            return _answer_in(known) if known.is_of(task) else clash
        task = replace(task, attempt=known.attempt + 1)
    request, number = task.request(fleet.statuses, delay), task_number(task.id, task.attempt)
    answer = _ask(fleet, request, number, ("accepted", "waiting", *OUTCOMES))
    if tasks.says_id_is_used(answer.reason):
        return TaskAnswer("unknown", answer.robot, f"its id has been used, and {tasks.NO_RESULT}")
    return answer


def cancel(fleet: LiveFleet, task_id: str) -> TaskAnswer:
    held = tasks.truest(each for each in _held(fleet) if each.goes_by(task_id))
    number = held.number if held else task_number(task_id)
    answer = _ask(fleet, {"cancel": number}, number, OUTCOMES)
    ended = tasks.says_nothing_to_cancel(answer.reason) and look_up(fleet, task_id)
    return _answer_in(ended) if ended else answer


def look_up(fleet: LiveFleet, task_id: str) -> Sighting | None:
    recalled: dict[str, list[Sighting]] = {}

    def has_all() -> bool:
        statuses = [status for status in _live(fleet).values() if status.results]
        for status in statuses:
            if status.results and status.results.of == task_id:
                recalled[status.robot] = list(tasks.recalled_by(status))
        return all(status.robot in recalled for status in statuses)

    if any(status.results for status in _live(fleet).values()):
        fleet.ask([{"recall": task_id}], has_all)
    seen = (*_held(fleet), *(each for found in recalled.values() for each in found))
    return tasks.truest(each for each in seen if each.goes_by(task_id))


@doing("waiting for the task to end")
def result_of(
    fleet: LiveFleet, task: TaskSpec, answer: TaskAnswer, delay: float, seconds: float
) -> TaskAnswer:
    """The last `answer`, if the time runs out. The task is sent again while no robot holds it."""
    end, missed = time.monotonic() + seconds, 0
    while not answer.has_ended and (left := end - time.monotonic()) > 0:
        fleet.listen_until(lambda: False, min(_BETWEEN_LOOKS, left))
        held = tasks.truest(each for each in _held(fleet) if each.goes_by(task.id))
        number = task_number(task.id, task.attempt)
        if (known := held or look_up(fleet, task.id)) and not known.is_of(task):
            return TaskAnswer("refused", known.robot, tasks.ID_IN_USE)
        if known:
            answer, missed, delay = _answer_in(known), 0, known.delay
            task = replace(task, attempt=known.attempt)
        elif said := _reported(_live(fleet), number, OUTCOMES):
            answer = said
        elif (missed := missed + 1) % _LOOKS_BEFORE_REPEAT == 0 and _live(fleet):
            again = add(fleet, task, delay, may_exist=False)
            is_ignored = tasks.silence_is_an_answer(_live(fleet), fleet.scenario)
            if again.status == "unconfirmed" and is_ignored:
                return TaskAnswer("unknown", reason=tasks.NO_RESULT)
            is_missing = again.status == "unknown" and _live(fleet).keys() != {*fleet.names}
            answer = answer if is_missing else again
    return answer


@doing("reading the robots' results")
def finished(fleet: LiveFleet) -> tuple[list[Sighting], list[str]]:
    """The tasks that have ended, the latest last, and the robots that have not told of all."""
    reader, by_id = ResultReader(), defaultdict[str, list[Sighting]](list)
    at_first = fleet.statuses  # A busy fleet always has one more result.

    def take_pages() -> bool:
        for status in fleet.statuses.values():
            for each in reader.take(status):
                by_id[each.id].append(each)
        return reader.request(at_first) != request

    request = None
    while (wanted := reader.request(at_first)) and wanted != request:
        request = wanted
        fleet.ask([wanted], take_pages)
    for each in _held(fleet):
        by_id[each.id].append(each)
    ended = [each for each in map(tasks.truest, by_id.values()) if each and not each.is_open]
    unread = [name for name, s in at_first.items() if not s.results or reader.is_behind(s)]
    return sorted(ended, key=lambda each: -each.ago), unread


def _live(fleet: LiveFleet) -> Statuses:
    return {n: s for n, s in fleet.statuses.items() if (fleet.last_heard(n) or 0.0) < _SILENCE}


def _held(fleet: LiveFleet) -> list[Sighting]:
    return [each for status in _live(fleet).values() for each in tasks.held_by(status)]


def _ask(
    fleet: LiveFleet, request: dict[str, Any], number: int, wanted: Sequence[str]
) -> TaskAnswer:
    """A refusal counts only if no robot has the task."""

    def answer() -> TaskAnswer | None:
        statuses = _live(fleet)
        if _reported(statuses, number, ("accepted", "waiting", *OUTCOMES)):
            return _reported(statuses, number, wanted)
        refusals = ((robot, s.refusals.get(str(number))) for robot, s in statuses.items())
        return next((TaskAnswer("refused", robot, why) for robot, why in refusals if why), None)

    fleet.ask([request], lambda: bool(answer()))
    return answer() or TaskAnswer("unconfirmed")


def _reported(statuses: Statuses, number: int, wanted: Sequence[str]) -> TaskAnswer | None:
    """By what every release shows: its open tasks, and its latest reports."""
    said = []
    for robot, status in statuses.items():
        if report := status.reports.get(str(number)):
            said.append(TaskAnswer(report[0], robot, report[1]))
        said += [TaskAnswer(task["status"], robot) for task in status.tasks if task["id"] == number]
    return next((each for each in said if each.status in wanted), None)


def _answer_in(sighting: Sighting) -> TaskAnswer:
    return TaskAnswer(sighting.status, sighting.robot, sighting.reason)
