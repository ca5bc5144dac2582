"""What became of a robot's latest tasks, and what their callers named them. No robot reads it.

Clients ask for it, as they may not have been listening. Beside the state file it is a file of JSON
lines, which is added to and now and then written anew. A power cut may lose its last lines.
"""

import json
import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from gossip_coverage_core.features.tasks import Task, TaskReport, task_number
from gossip_coverage_core.storage.runlog.figures import OUTCOMES, status_after

from ..ros.requests import Recall, TaskLabel
from ..ros.robot_status import ResultsPage, read_task

RESULTS_KEPT = 8192
"""And as many labels."""
_PAGE = 256
_SHOWN_FOR = 1.0  # s of real time. A client that reads only the latest status must not miss it.
_SECONDS_TO_RETRY = 60.0
_FORMAT = {"format": "gossip_coverage task results", "version": 1}
_TASK_KEYS = "id", "x", "y", "heading", "action", "priority", "name"
_log = logging.getLogger(__name__)

Item = TypeVar("Item")


class _Result(NamedTuple):
    serial: int
    report: TaskReport
    label: TaskLabel
    date: float


class TaskResults:
    def __init__(
        self, date: Callable[[], float | None], state_file: Path | None, resumed_from: Path | None
    ) -> None:
        """A robot that starts with no state starts with no results either."""
        self._date: Callable[[], float] = lambda: date() or time.time()
        self._path = _beside(state_file) if state_file and _may_be_file(state_file) else None
        self._labels: dict[int, TaskLabel] = {}
        self._results: dict[int, _Result] = {}
        self._serial = 0
        self._lines: int | None = None
        """In the file. None where that is to be written anew."""
        self._next_try = 0.0
        self._page, self._page_ends = ResultsPage(), 0.0
        self._on_page: list[_Result] = []
        if resumed_from:
            self._load(_beside(resumed_from))
        if self._path and (self._labels or self._results or _is_file(self._path)):
            self._write()

    @property
    def page(self) -> ResultsPage:
        """For the status. It holds no tasks unless it answers a request."""
        if time.monotonic() >= self._page_ends:
            return ResultsPage(self._serial)
        today = self._date()
        tasks = [{**_told(r), "ago": round(max(today - r.date, 0), 1)} for r in self._on_page]
        return self._page._replace(latest=self._serial, tasks=tasks)

    def label_of(self, number: int) -> TaskLabel:
        return self._labels.get(number, TaskLabel())

    def describe(self, task: Task) -> dict[str, Any]:
        return _described(task, self.label_of(task.id))

    def note_label(self, number: int, label: TaskLabel) -> None:
        if any(label) and number not in self._labels:
            _keep(self._labels, number, label)
            self._write({"id": number, **label.given()})

    def note_report(self, report: TaskReport) -> None:
        status, known = report.status, self._results.get(report.task.id)
        if status in OUTCOMES and (
            not known or status_after(known.report.status, status) == status
        ):
            self._write(_line(self._add(report, self.label_of(report.task.id), self._date())))

    def answer(self, recall: Recall, robot: str) -> bool:
        """Turns to the page that is asked for. False where only other robots are asked."""
        if recall.of:
            number = task_number(recall.of)
            found = [
                each
                for each in self._results.values()
                if each.label.given_id == recall.of or each.report.task.id == number
            ]
            page = ResultsPage(of=recall.of)
        elif (after := recall.after.get(robot)) is not None:
            found = list(islice((r for r in self._results.values() if r.serial > after), _PAGE))
            page = ResultsPage(after=after, until=found[-1].serial if found else self._serial)
        else:
            return False
        self._page, self._on_page, self._page_ends = page, found, time.monotonic() + _SHOWN_FOR
        return True

    def _add(self, report: TaskReport, label: TaskLabel, date: float) -> _Result:
        self._serial += 1
        _keep(self._results, report.task.id, result := _Result(self._serial, report, label, date))
        return result

    def _load(self, path: Path) -> None:
        if not _is_file(path):
            return
        with suppress(OSError, ValueError, RecursionError):
            head, *lines = path.read_bytes().splitlines()
            for line in lines if json.loads(head) == _FORMAT else ():
                with suppress(ValueError, TypeError, KeyError, AttributeError, OverflowError):
                    self._take_line(json.loads(line))

    def _take_line(self, line: dict[str, Any]) -> None:
        values = read_task(line)
        number, label = int(values["id"]), TaskLabel(*(values[key] for key in TaskLabel._fields))
        if values["status"] in OUTCOMES:
            task = Task(vertex=0, **{key: values[key] for key in _TASK_KEYS})
            report = TaskReport(task, values["status"], str(line["reason"]))
            self._add(report, label, float(int(line["date"])))
        else:
            _keep(self._labels, number, label)

    def _write(self, line: dict[str, Any] | None = None) -> None:
        """After a failure it leaves the disk alone for a while, and then writes everything."""
        if self._path is None or time.monotonic() < self._next_try:
            return
        try:
            if line and self._lines is not None and self._lines < 4 * RESULTS_KEPT:
                with self._path.open("a", encoding="ascii") as file:
                    file.write(json.dumps(line) + "\n")
                self._lines += 1
            else:
                lines = [json.dumps(each) + "\n" for each in self._all_lines()]
                self._path.parent.mkdir(parents=True, exist_ok=True)
                draft = self._path.with_name(f"{self._path.name}.draft")
                with draft.open("w", encoding="ascii") as file:
                    file.writelines(lines)
                draft.replace(self._path)
                self._lines = len(lines)
        except OSError as error:
            _log.warning("cannot write %s: %s", self._path, error.strerror)
            self._lines, self._next_try = None, time.monotonic() + _SECONDS_TO_RETRY

    def _all_lines(self) -> Iterator[dict[str, Any]]:
        yield _FORMAT
        yield from ({"id": number, **label.given()} for number, label in self._labels.items())
        yield from map(_line, self._results.values())


def _beside(state_file: Path) -> Path:
    return Path(f"{state_file}.results")


def _may_be_file(path: Path) -> bool:
    """Nothing is written beside a device, such as /dev/null."""
    return _is_file(path) or not os.path.lexists(path)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (never raises)


def _keep(latest: dict[int, Item], number: int, item: Item) -> None:
    latest.pop(number, None)
    latest[number] = item
    if len(latest) > RESULTS_KEPT:
        del latest[next(iter(latest))]


def _described(task: Task, label: TaskLabel) -> dict[str, Any]:
    return {**{key: getattr(task, key) for key in _TASK_KEYS}, **label.given()}


def _told(result: _Result) -> dict[str, Any]:
    report = result.report
    return {
        **_described(report.task, result.label),
        "status": report.status,
        "reason": report.reason,
    }


def _line(result: _Result) -> dict[str, Any]:
    return {**_told(result), "date": round(result.date)}
