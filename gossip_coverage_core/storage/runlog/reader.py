"""Reads a run log, also one that a crash cut short."""

from __future__ import annotations

import json
import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from ...features.patrol.tours import Sight
from ...graphs.graph import Graph
from ...support.arrays import Owners, Vertices
from ...support.errors import InputError
from ...support.outputs import DAMAGE, check_format, open_text
from ...support.progress import doing
from .checkpoints import CheckpointJudge, CheckpointTally, CheckpointVisit, estimate_periods
from .floor_image import FloorImage
from .verdict import Ending
from .writer import FORMAT, VERSION

_SECONDS_TO_START = 120.0


class Claim(NamedTuple):
    t: float
    robot: int
    vertices: Vertices


class Meeting(NamedTuple):
    t: float
    i: int
    j: int
    exchanged: bool


class LoggedFault(NamedTuple):
    t: float
    kind: str
    robot: int | None
    detail: str


class TaskEvent(NamedTuple):
    t: float
    task: str
    robot: int | None
    vertex: int
    status: str
    reason: str


class LoggedNotice(NamedTuple):
    t: float
    kind: str
    robot: int | None
    values: dict[str, Any]


class LoggedClosure(NamedTuple):
    by: str
    since: float
    edges: list[tuple[int, int]]
    """That a robot found shut, by their ends."""
    polygon: list[tuple[float, float]]
    """That an operator closed."""


class ClosedFloor(NamedTuple):
    """All that is closed from `t` on."""

    t: float
    vertices: Vertices
    edges: Vertices
    """Rows of the graph's."""
    closures: list[LoggedClosure]


class ShiftNote(NamedTuple):
    t: float
    state: str
    dock: str | None
    level: float


class Relocation(NamedTuple):
    t: float
    robot: int
    origin: int
    destination: int


class TourNote(NamedTuple):
    t: float
    robot: int
    walk: Vertices


class LoggedDock(NamedTuple):
    name: str
    vertex: int
    robot: str | None


@dataclass(eq=False)
class RunLog:
    """Events are in the order of time. Claims may overlap, leave gaps or be disconnected."""

    name: str
    source: str
    settings: dict[str, Any]
    graph: Graph
    image: FloorImage | None
    initial_owner: Owners
    names: dict[int, str]
    """Of every robot that any event mentions."""
    speeds: dict[int, float]
    """m/s, of the robots that the scenario listed."""
    claims: list[Claim] = field(default_factory=list)
    poses: dict[int, list[tuple[float, float, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """(t, x, y) by robot."""
    visits: dict[int, list[tuple[float, int]]] = field(default_factory=lambda: defaultdict(list))
    """(t, vertex) by robot."""
    meetings: list[Meeting] = field(default_factory=list)
    faults: list[LoggedFault] = field(default_factory=list)
    tasks: list[TaskEvent] = field(default_factory=list)
    notices: list[LoggedNotice] = field(default_factory=list)
    """All of them. The next six hold what some kinds say, checked."""
    relocations: list[Relocation] = field(default_factory=list)
    closed: list[ClosedFloor] = field(default_factory=list)
    shifts: dict[int, list[ShiftNote]] = field(default_factory=lambda: defaultdict(list))
    tours: list[TourNote] = field(default_factory=list)
    checkpoint_visits: list[CheckpointVisit] = field(default_factory=list)
    """Judged by the times in the log. The waits that are overdue at its end come last."""
    missed: Counter[str] = field(default_factory=Counter)
    """How many meetings, exchanges and takeovers the monitor heard of only as a count."""
    empty_levels: dict[int, float] = field(default_factory=dict)
    """At which each robot powers down, where that is not 0."""
    docks: list[LoggedDock] = field(default_factory=list)
    periods: dict[str, float] = field(default_factory=dict)
    """Of the checkpoints that the header lists. Those of any others are estimated."""
    checkpoints: list[CheckpointTally] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What loading the scenario warned of."""
    sight: Sight | None = None
    duration: float = 0.0
    converged: bool | None = None
    """None where the log was cut short."""
    ending: Ending | None = None
    """None where the log does not say."""


@doing("reading the run log")
def read_run_log(path: str | Path) -> RunLog:
    """Skips damaged and unknown events with a warning. Raises InputError for a bad header."""
    with open_text(Path(path), "run log") as file:
        lines = (line for line in file if line.strip())
        header = check_format(next(lines, ""), path, FORMAT, VERSION)
        try:
            log = _from_header(header)
        except DAMAGE as error:
            raise InputError(
                f"{path} has a damaged header ({error!r:.80}): repeat the run"
            ) from error
        skipped = _add_events(log, lines)
    _judge_checkpoints(log)
    if skipped:
        logging.getLogger(__name__).warning("%s: skipped %d unreadable line(s)", path, skipped)
    return log


def _from_header(header: dict[str, Any]) -> RunLog:
    fields, robots = header["graph"], header["robots"]
    n = len(fields["phi"])
    edges = np.array(fields["edges"], np.int32).reshape(-1, 2)
    graph = Graph.from_edges(n, edges, fields["weights"], fields["phi"], fields["xy"])
    owner = np.array(header["owner"], np.int32)
    if owner.shape != (n,) or owner.min() < 0 or owner.max() >= len(robots):
        raise ValueError("the partition does not match the graph and the robots")
    speeds = {i: _finite(robot["speed"]) for i, robot in enumerate(robots)}
    if min(speeds.values()) <= 0:
        raise ValueError("a speed is not positive")
    log = RunLog(
        name=str(header["name"]),
        source=str(header["source"]),
        settings=dict(header["settings"]),
        graph=graph,
        image=None if header["map"] is None else FloorImage.from_json(header["map"], n),
        initial_owner=owner,
        names={i: str(robot["name"]) for i, robot in enumerate(robots)},
        speeds=speeds,
        sight=Sight.from_json(header["sight"], graph) if header.get("sight") else None,
    )
    for dock in header.get("docks", ()):
        owned_by = None if dock["robot"] is None else str(dock["robot"])
        log.docks.append(LoggedDock(str(dock["name"]), _vertex(log, dock["vertex"]), owned_by))
    log.periods = {str(c["name"]): _finite(c["every"]) for c in header.get("checkpoints", ())}
    log.warnings = [str(warning) for warning in header.get("warnings", ())]
    return log


def _judge_checkpoints(log: RunLog) -> None:
    told, simulated = log.checkpoint_visits, log.source == "simulate"
    periods = estimate_periods(visit for visit in told if visit.name not in log.periods)
    judge = CheckpointJudge(
        log.periods | periods, 0.0 if simulated else _fleet_started(log), hears_all=simulated
    )
    log.checkpoint_visits = [*map(judge.judge, told), *judge.open_waits(log.duration)]
    log.checkpoints = judge.tallies(log.duration)


def _fleet_started(log: RunLog) -> float:
    """A monitor may have started long before the robots, which come up one by one."""
    first_heard = [poses[0][0] for poses in log.poses.values()] or [0.0]
    return min(max(first_heard), min(first_heard) + _SECONDS_TO_START)


def _add_events(log: RunLog, lines: Iterable[str]) -> int:
    """Returns the number of lines that made no sense."""
    skipped = 0
    for line in lines:
        try:
            event = json.loads(line)
            # A ROS clock can step back, and a replay must not.
            t = max(log.duration, _finite(event["t"]))
            _add_event(log, t, event)
            log.duration = t
        except DAMAGE:
            skipped += 1
    return skipped


def _add_event(log: RunLog, t: float, event: dict[str, Any]) -> None:
    robot = None if event.get("robot") is None else _robot(log, event["robot"])
    match event["event"], robot:
        case "visit", int(robot):
            visit = (t, _vertex(log, event["vertex"]))
            log.visits[robot].append(visit)
        case "pose", int(robot):
            pose = (t, _finite(event["x"]), _finite(event["y"]))
            log.poses[robot].append(pose)
        case "territory", int(robot):
            log.claims.append(Claim(t, robot, _ids(event["vertices"], log.graph.n)))
        case "robot", int(robot):
            log.names[robot] = str(event["name"])
        case "meeting", _:
            i, j = (_robot(log, id) for id in event["robots"])
            log.meetings.append(Meeting(t, i, j, bool(event["exchanged"])))
        case "fault", _:
            log.faults.append(LoggedFault(t, str(event["kind"]), robot, str(event["detail"])))
        case "task", _:
            task, status, reason = (str(event[key]) for key in ("task", "status", "reason"))
            vertex = _vertex(log, event["vertex"])
            log.tasks.append(TaskEvent(t, task, robot, vertex, status, reason))
        case "notice", _:
            _add_notice(log, LoggedNotice(t, str(event["kind"]), robot, dict(event["values"])))
        case "end", _:
            log.converged = bool(event["converged"])
            log.ending = event["ended"] if event.get("ended") in get_args(Ending) else None
        case _:
            raise ValueError("unknown event")


def _add_notice(log: RunLog, notice: LoggedNotice) -> None:
    t, kind, robot, values = notice
    if kind == "closures":
        vertices, edges = _ids(values["vertices"], log.graph.n), values["edges"]
        closures = [_closure(log, closure) for closure in values["closures"]]
        floor = ClosedFloor(t, vertices, _ids(edges, len(log.graph.edges)), closures)
        if log.closed and log.closed[-1].t == t:  # As when a robot comes back with stale news.
            log.closed.pop()
        log.closed.append(floor)
    elif kind == "shift" and robot is not None:
        dock = None if values["dock"] is None else str(values["dock"])
        note = ShiftNote(t, str(values["state"]), dock, _finite(values["level"]))
        if "empty" in values:
            log.empty_levels[robot] = _finite(values["empty"])
        log.shifts[robot].append(note)
    elif kind == "tour" and robot is not None and values["walk"]:
        walk = np.array([_vertex(log, vertex) for vertex in values["walk"]], np.int32)
        log.tours.append(TourNote(t, robot, walk))
    elif kind == "checkpoint" and robot is not None:
        log.checkpoint_visits.append(CheckpointVisit.from_notice(t, robot, values))
    elif kind == "relocation" and robot is not None:
        origin, destination = (_vertex(log, values[key]) for key in ("origin", "destination"))
        log.relocations.append(Relocation(t, robot, origin, destination))
    elif kind == "missed":
        log.missed = Counter({key: int(count) for key, count in values.items()})
    log.notices.append(notice)


def _closure(log: RunLog, values: dict[str, Any]) -> LoggedClosure:
    edges = [(_vertex(log, u), _vertex(log, v)) for u, v in values.get("edges", ())]
    polygon = [(_finite(x), _finite(y)) for x, y in values.get("polygon", ())]
    if not (edges or polygon):
        raise ValueError("a closure has no place")
    return LoggedClosure(str(values["by"]), _finite(values["since"]), edges, polygon)


def _ids(values: Iterable[Any], count: int) -> Vertices:
    """Sorted, each once."""
    ids = sorted({int(value) for value in values})
    if ids and not (ids[0] >= 0 and ids[-1] < count):
        raise ValueError("no such vertex or edge")
    return np.array(ids, np.int32)


def _robot(log: RunLog, value: Any) -> int:
    id = int(value)
    if id not in log.names:
        if not 0 <= id < 2**31:
            raise ValueError(f"no robot {id}")
        log.names[id] = f"robot {id}"
    return id


def _vertex(log: RunLog, value: Any) -> int:
    if not 0 <= value < log.graph.n:
        raise ValueError(f"no vertex {value}")
    return int(value)


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a number")
    return float(value)
