"""From the rows of a table to the jobs of a scenario."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ...scenario import Job, Scenario
from ...scenario.hours import date_in_words
from ...support.errors import InputError
from ...support.progress import doing
from .. import schema
from ..site import nearest_vertex
from ..tables import METRES, RADIANS, Row, read_table
from ..values import Reader, Where
from .times import read_times

log = logging.getLogger(__name__)

_OPTIONAL = "date", "id", "priority", "heading", "action"
_UNITS = {"time": {}, "x": METRES, "y": METRES, "heading": RADIANS}
_OTHER_NAMES = {
    "time": ("timestamp", "datetime", "date_time", "requested_at", "created_at", "t", "date")
}
_BESIDE_THE_FLOOR = 2.0
"""m. A warehouse system gives the place of the shelf, and not of the robot in front of it."""
_MOST_LEFT_OUT = 0.1
"""With a greater share of its places off the floor, a file is in another frame or unit."""
_LONGEST_GAP = 7 * 86400.0


class _Spot(NamedTuple):
    vertex: int
    x: float
    y: float
    problem: str | None = None
    """What is wrong with the place as it was given, in words that follow "is"."""
    is_too_far: bool = False


@doing("reading the jobs")
def with_jobs(scenario: Scenario, path: Path) -> Scenario:
    """Where the file has dates and the scenario no `starts_at`, the run starts at the first job."""
    if scenario.graph.xy is None:
        raise InputError(f"{path} has positions, and the graph has none; add them to the graph")
    table = read_table(path, ("time", "x", "y"), _OPTIONAL, _UNITS, _OTHER_NAMES)
    if not table.rows:
        raise InputError(f"{path} has no jobs; list one on each line, below the header")
    seconds, are_dates = read_times(table, scenario)
    start = (scenario.starts_at or min(seconds)) if are_dates else 0.0
    if are_dates and scenario.time_zone:
        scenario = replace(scenario, starts_at=start)
    listed = [
        (row, _job(row, round(time - start, 3) + 0.0, spot))
        for row, time, spot in zip(table.rows, seconds, _spots(scenario, table.rows), strict=True)
        if not spot.is_too_far
    ]
    listed = _in_the_run(scenario, sorted(_without_repeats(listed), key=lambda each: each[1].time))
    return replace(scenario, tasks=replace(scenario.tasks, jobs=tuple(job for _, job in listed)))


def _job(row: Row, time: float, spot: _Spot) -> Job:
    heading = row.number("heading") if row.has("heading") else None
    action = _optional(row, "action", schema.action) or ""
    priority = _optional(row, "priority", schema.task_priority) or 0
    return Job(time, spot.vertex, spot.x, spot.y, heading, action, priority)


def _optional(row: Row, column: str, read: Reader) -> Any:
    """An export may have a column of this name, and mean something else by it."""
    if not row.has(column):
        return None
    text = row.text(column).removesuffix(f"{row.mark}0")
    try:
        return read(text, Where(Path(row.where), f"the {column}"))
    except InputError as error:
        raise InputError(f"{error}; to ignore the column, give it another name") from None


def _spots(scenario: Scenario, rows: Sequence[Row]) -> list[_Spot]:
    find = cache(partial(_spot, scenario))
    spots = [find(row.number("x"), row.number("y")) for row in rows]
    off = [(row, spot) for row, spot in zip(rows, spots, strict=True) if spot.problem]
    far = [(row, spot) for row, spot in off if spot.is_too_far]
    near = [(row, spot) for row, spot in off if not spot.is_too_far]

    def in_words(listed: Sequence[tuple[Row, _Spot]]) -> str:
        row, spot = listed[0]
        place = f"({row.number('x'):g}, {row.number('y'):g})"
        return f"{row.where}: {place} is {spot.problem}. {_jobs(len(listed))} of {len(rows):,}"

    if len(far) > _MOST_LEFT_OUT * len(rows):
        raise InputError(
            f"{in_words(far)} cannot be reached; give x and y in metres in the map's frame, "
            "or name their unit as in `x (mm)`"
        )
    if far:
        log.warning("%s cannot be reached, and will be left out", in_words(far))
    if near:
        log.warning("%s will be served from the nearest floor", in_words(near))
    return spots


def _spot(scenario: Scenario, x: float, y: float) -> _Spot:
    """As a robot judges a request, so that it refuses none that is replayed."""
    graph, floor = scenario.graph, scenario.floor
    assert graph.xy is not None
    vertex = floor.locate(x, y) if floor else nearest_vertex(graph.xy, x, y)
    place = graph.xy.item(vertex, 0), graph.xy.item(vertex, 1)
    metres = math.dist((x, y), place)
    if floor:
        problem = floor.problem_at(x, y)
    else:
        problem = "off the graph" if metres > graph.weights.max() else None
    if problem is None:
        return _Spot(vertex, x, y)
    return _Spot(vertex, *place, problem, metres > _BESIDE_THE_FLOOR + scenario.cell_size / 2)


def _without_repeats(listed: Sequence[tuple[Row, Job]]) -> list[tuple[Row, Job]]:
    """Exports that overlap list a job twice. The lines of one order share an id, but no place."""
    kept: dict[tuple[str | int, Job], Row] = {}
    repeats = [
        row
        for row, job in listed
        if kept.setdefault((row.cells.get("id") or row.line, job), row) is not row
    ]
    if repeats:
        log.warning(
            "%s: an earlier line has this id, time and place; %s will be left out for that",
            *(repeats[0].where, _jobs(len(repeats))),
        )
    return [(row, job) for (_, job), row in kept.items()]


def _in_the_run(scenario: Scenario, listed: Sequence[tuple[Row, Job]]) -> list[tuple[Row, Job]]:
    path, end = listed[0][0].path, scenario.duration or math.inf
    kept = [(row, job) for row, job in listed if 0 <= job.time <= end]
    early = sum(job.time < 0 for _, job in listed)
    if not kept:
        first, zone, start = listed[0][1].time, scenario.time_zone, scenario.starts_at
        when = date_in_words(start + first, zone) if start and zone else f"{first:,.0f} s"
        raise InputError(
            f"{path} has no job within the run, as its first is at {when}; "
            "change or remove starts_at and duration"
        )
    for count, when in (
        (early, "before starts_at"),
        (len(listed) - len(kept) - early, "after duration"),
    ):
        if count:
            log.warning("%s: %s %s will be left out", path, _jobs(count), when)
    gaps = [later - time for time, later in pairwise([0.0, *(job.time for _, job in kept)])]
    if (gap := max(gaps)) > _LONGEST_GAP:
        log.warning(
            "%s: the run has no job for %.0f days before this one; check the times",
            *(kept[gaps.index(gap)][0].where, gap / 86400),
        )
    return kept


def _jobs(count: int) -> str:
    return f"{count:,} job{'s' * (count != 1)}"
