"""Where the robots were, and how long the floor waited for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.support.arrays import Floats, Vertices

NO_VISIT = -1
_AT_ONCE = 100_000  # visits that are held as Python objects


@dataclass(frozen=True, eq=False)
class Track:
    """Points between which a robot moves in straight lines."""

    times: Floats
    xy: Floats
    vertices: Vertices
    """The vertex visited at each point, or NO_VISIT."""

    def position(self, t: float) -> Floats:
        return np.array([np.interp(t, self.times, axis) for axis in self.xy.T])


def tracks_of(log: RunLog, vertex_xy: Floats) -> dict[int, Track]:
    tracks = {robot: _along_edges(log, robot, vertex_xy) for robot in log.visits}
    nearest = KDTree(vertex_xy)
    for robot, poses in log.poses.items():
        points = poses.rows
        _, vertices = nearest.query(points[:, 1:])
        tracks[robot] = Track(points[:, 0], points[:, 1:], vertices.astype(np.int32))
    return tracks


def _along_edges(log: RunLog, robot: int, vertex_xy: Floats) -> Track:
    """Visits tell only of arrivals. Departures are added, or waits would look like crawling."""
    visits = np.array(log.visits[robot])
    times, vertices = visits[:, 0], visits[:, 1].astype(np.int32)
    if len(visits) == 1:
        return Track(times, vertex_xy[vertices], vertices)
    lengths = np.asarray(log.graph.matrix[vertices[:-1], vertices[1:]]).ravel()
    departures = times[1:] - lengths / _speeds(log, robot, times[1:])
    waits = np.flatnonzero(departures > times[:-1] + 0.1)
    return Track(
        np.insert(times, waits + 1, departures[waits]),
        vertex_xy[np.insert(vertices, waits + 1, vertices[waits])],
        np.insert(vertices, waits + 1, NO_VISIT),
    )


def _speeds(log: RunLog, robot: int, times: Floats) -> Floats:
    """A robot that is not listed is taken to be as fast as the first that is."""
    periods = log.calendar.periods
    lists = [period.scenario.robots for period in periods]
    speeds = np.array([robots.get(robot, next(iter(robots.values()))).speed for robots in lists])
    at_times: Floats = speeds[np.searchsorted([each.since for each in periods[1:]], times)]
    return at_times


@dataclass(frozen=True)
class IdlenessCurve:
    """Seconds since the last visit or sight: at each of `times`, and over the whole run."""

    times: list[float]
    means: list[float]
    worsts: list[float]
    mean: float
    worst: float


def idleness_curve(log: RunLog, tracks: dict[int, Track], samples: int = 400) -> IdlenessCurve:
    times = np.linspace(0, log.duration, samples).tolist()
    means, worsts = [], []
    for t, idleness in zip(times, _replay(log, tracks, times), strict=True):
        means.append(idleness.mean_age(t))
        worsts.append(float(idleness.ages(t).max()))
    end = log.duration
    return IdlenessCurve(times, means, worsts, idleness.mean(end), idleness.worst(end))


def final_idleness(log: RunLog, tracks: dict[int, Track], since: float = 0.0) -> Idleness:
    """Counted from `since` to the end."""
    *_, idleness = _replay(log, tracks, [since, log.duration])
    return idleness


def idleness_between(log: RunLog, tracks: dict[int, Track], start: float, end: float) -> Idleness:
    """A wait that began before `start` has its whole length."""
    # Floor that closes and opens again while the fleet is off duty goes on waiting.
    rests = log.calendar.off_duty(start, end)
    on_duty = rests[0].end if rests and rests[0].start == start else start
    replay = _replay(log, tracks, [0.0, on_duty, end])
    idleness = next(replay)
    next(replay)
    if start > 0:
        idleness.count_afresh(on_duty)
    return next(replay)


def _visits(tracks: dict[int, Track], since: float) -> Iterator[tuple[float, int]]:
    """(t, vertex), in the order of time."""
    times = np.concatenate([[], *(track.times for track in tracks.values())])
    vertices = np.concatenate([np.empty(0, np.int32), *(t.vertices for t in tracks.values())])
    order = np.argsort(times, kind="stable")
    for first in range(0, order.size, _AT_ONCE):
        some = order[first : first + _AT_ONCE]
        some = some[(vertices[some] != NO_VISIT) & (times[some] >= since)]
        yield from zip(times[some].tolist(), vertices[some].tolist(), strict=True)


def _replay(log: RunLog, tracks: dict[int, Track], times: list[float]) -> Iterator[Idleness]:
    """Counts from the first of these rising times, and pauses at each."""
    visits = _visits(tracks, times[0])
    coming = next(visits, None)
    idleness = Idleness(log.graph, times[0], log.sight, worked=log.calendar.worked)
    if log.carried_ages is not None and times[0] == 0:
        idleness.carry_on(log.carried_ages)
    changes: list[tuple[float, Callable[[float, Any], object], Any]] = [
        *((floor.t, idleness.close, floor.vertices) for floor in log.closed),
        *((each.t, idleness.weigh, each.phi) for each in log.priorities),
        *(
            (since, idleness.move_docks, [dock.vertex for dock in scenario.docks])
            for since, scenario, _ in log.calendar.periods
        ),
    ]
    changes = sorted(changes, key=lambda change: change[0])[::-1]

    def visit_until(t: float) -> None:
        nonlocal coming
        while coming and coming[0] <= t:
            idleness.visit(*coming)
            coming = next(visits, None)

    for t in times:
        while changes and changes[-1][0] <= t:
            when, change, value = changes.pop()
            visit_until(when)
            change(max(when, times[0]), value)
        visit_until(t)
        yield idleness
