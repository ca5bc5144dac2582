"""A shift report as one table for a spreadsheet: a row for each figure and each occurrence."""

import bisect
import csv
import io
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

from gossip_coverage_core.support.outputs import prepare_output

from ..checkpoints import BYTE_ORDER_MARK, inert
from .model import CoverageRow, ShiftReport

_HEADINGS = "section,what,name,place,start,end,seconds,value,by,detail"

Row = dict[str, Any]


def write_shift_csv(report: ShiftReport, path: str | Path) -> None:
    prepare_output(Path(path), _HEADINGS.encode(), "shift report's table")
    Path(path).write_bytes(shift_as_csv(report).encode(errors="replace"))


def shift_as_csv(report: ShiftReport) -> str:
    text = io.StringIO()
    table = csv.DictWriter(text, _HEADINGS.split(","))
    table.writeheader()
    for section, what, row in (*_opening(report), *_figures(report)):
        cells = {key: _cell(report, key, value) for key, value in row.items() if value is not None}
        table.writerow({"section": section, "what": what, **cells})
    return BYTE_ORDER_MARK + text.getvalue()


def _opening(report: ShiftReport) -> Iterator[tuple[str, str, Row]]:
    span = {"start": report.start, "end": report.end, "seconds": report.end - report.start}
    yield "shift", report.outcome, {"name": report.name, **span, "detail": report.headline}
    for start, end in report.unknown:
        yield "shift", "no record", {"start": start, "end": end, "seconds": end - start}
    for note in report.notes:
        yield "shift", "note", {"detail": note}
    for group in report.exceptions:
        for row in group.rows:
            for each in row.times:
                cells = {
                    key: getattr(each, key) for key in ("name", "start", "end", "seconds", "by")
                }
                detail = "; ".join(filter(None, (each.detail, "not over" * each.ongoing)))
                cells |= {"place": row.place, "value": each.count, "detail": detail}
                yield group.severity, group.kind, cells


def _figures(report: ShiftReport) -> Iterator[tuple[str, str, Row]]:
    for section, counts in (("visits", report.visits), ("tasks", report.tasks)):
        yield from ((section, what, {"value": count}) for what, count in vars(counts).items())
    for point in report.checkpoints:
        for what, count in vars(point.visits).items():
            yield "checkpoint", what, {"name": point.name, "place": point.place, "value": count}
    for ward in (report.coverage, *report.wards):
        yield from _coverage(ward)
    for robot in report.robots:
        for state, seconds in robot.seconds.items():
            yield "robot", state, {"name": robot.name, "seconds": seconds}
        for key in ("visits", "tasks_done", "charges", "flat_batteries", "lowest_charge"):
            yield "robot", key.replace("_", " "), {"name": robot.name, "value": getattr(robot, key)}


def _coverage(ward: CoverageRow) -> Iterator[tuple[str, str, Row]]:
    yield "coverage", "mean wait", {"place": ward.name, "seconds": ward.mean_wait}
    yield "coverage", "longest wait", {"place": ward.name, "seconds": ward.longest_wait}
    if times := ward.response:
        for key in ("mean", "median", "nine_in_ten", "worst"):
            row = {"place": ward.name, "seconds": getattr(times, key), "value": times.count}
            yield "response", key.replace("_", " "), row


def _cell(report: ShiftReport, key: str, value: str | float) -> str | float:
    if isinstance(value, str):
        return inert(value)
    if key in ("start", "end") and (offsets := report.utc_offsets):
        _, ahead = offsets[max(bisect.bisect(offsets, value, key=lambda each: each[0]) - 1, 0)]
        local = datetime.fromtimestamp(value, timezone(timedelta(seconds=ahead)))
        return local.isoformat(" ", "seconds")
    return round(value, 3) if key == "value" else f"{value:.1f}"
