"""Each robot's round of work and charging, and how busy each dock was."""

import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.attendance import STOPS
from gossip_coverage_core.storage.runlog.contents import LoggedFault, ShiftNote

OFF = "off"
_NOTE_FOLLOWS = 30.0
"""Seconds within which a robot that leaves or joins for its charge also says so."""

Shifts = Mapping[int, Sequence[ShiftNote]]


def shifts_of(log: RunLog) -> dict[int, list[ShiftNote]]:
    """The robots' own notes, and `OFF` for as long as one is stopped or silent."""
    shifts = {}
    for robot, own in log.shifts.items():
        events: list[LoggedFault | ShiftNote] = [*(f for f in log.faults if f.robot == robot), *own]
        notes: list[ShiftNote] = []
        last, empty = own[0], log.empty_levels.get(robot, 0.0)
        for event in sorted(events, key=lambda event: event.t):
            if isinstance(event, ShiftNote):
                notes.append(last := event)
            elif event.kind in STOPS:
                level = empty if event.kind == "flat battery" else last.level
                notes.append(ShiftNote(event.t, OFF, None, level))
            elif event.kind == "return":
                notes.append(last._replace(t=event.t))
        shifts[robot] = _without_vain_tries(notes)
    return shifts


def _without_vain_tries(notes: list[ShiftNote]) -> list[ShiftNote]:
    """A robot that tries its dock, and finds it taken, has not stopped waiting."""
    for k in reversed(range(len(notes) - 1)):
        if (notes[k].state, notes[k + 1].state) == ("docking", "queueing"):
            notes[k] = notes[k]._replace(state="queueing")
    return notes


def is_routine(fault: LoggedFault, shifts: Shifts) -> bool:
    """On ROS, a robot also reports that it leaves or joins when that is only to charge."""
    if fault.kind not in ("leave", "join") or fault.robot is None:
        return False
    notes = shifts.get(fault.robot, ())
    after = bisect.bisect_left(notes, fault.t, key=lambda note: note.t)
    if not 0 < after < len(notes):
        return False
    return notes[after].t < fault.t + _NOTE_FOLLOWS and notes[after].state != notes[after - 1].state


@dataclass(frozen=True)
class DockUse:
    busy: float
    """Seconds in which a robot stood on it to charge."""
    longest_queue: int
    longest_wait: float


def dock_use(name: str, shifts: Shifts, end: float) -> DockUse:
    charges, waits = (_spells(shifts, state, name, end) for state in ("charging", "queueing"))
    steps: Counter[float] = Counter()
    for start, stop in waits:
        steps[start] += 1
        steps[stop] -= 1
    return DockUse(
        busy=sum(stop - start for start, stop in charges),
        longest_queue=max(accumulate(steps[t] for t in sorted(steps)), default=0),
        longest_wait=max((stop - start for start, stop in waits), default=0.0),
    )


def _spells(shifts: Shifts, state: str, dock: str, end: float) -> list[tuple[float, float]]:
    spells = []
    for notes in shifts.values():
        runs = [next(run) for _, run in groupby(notes, lambda note: (note.state, note.dock))]
        stops = [*(run.t for run in runs[1:]), end]
        spells += [
            (run.t, stop)
            for run, stop in zip(runs, stops, strict=True)
            if (run.state, run.dock) == (state, dock)
        ]
    return spells


def rests_of(log: RunLog, robot: int) -> list[tuple[float, float]]:
    """When it said that it rested, outside working hours."""
    told = [(n.t, bool(n.values.get("resting"))) for n in log.notices if n[1:3] == ("rest", robot)]
    changes = [next(run) for _, run in groupby(told, lambda each: each[1])]
    spans = pairwise([*changes, (log.duration, False)])
    return [(start, end) for (start, resting), (end, _) in spans if resting]
