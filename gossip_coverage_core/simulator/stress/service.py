"""Judges the service that a large fleet gave, from its run log, against `ServiceBounds`."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...graphs import partition
from ...graphs.open_floor import NO_SIDE
from ...inputs.capacity import docks_needed
from ...scenario import Scenario
from ...site.areas import floor_outside
from ...storage.runlog import RunLog, RunLogWriter, read_run_log
from ...storage.runlog.contents import TaskEvent
from ...storage.runlog.figures import OUTCOMES
from ..idleness import Idleness
from ..result import Result
from ..simulation import Simulation
from .bounds import bounds_of, longest_runtime
from .trial import closed_areas


class Wait(NamedTuple):
    """The longest of one kind."""

    seconds: float
    bound: float
    what: str


class Service(NamedTuple):
    waits: dict[str, Wait]
    """By the name of their bound."""
    mistakes: list[str]
    """The first of each kind of thing that must never happen."""

    @property
    def failures(self) -> list[str]:
        late = (wait for wait in self.waits.values() if wait.seconds > wait.bound)
        texts = (
            f"{what} for {t:,.0f} s, where {bound:,.0f} s are allowed" for t, bound, what in late
        )
        return [*self.mistakes, *texts]


def run_shift(scenario: Scenario, log_path: Path) -> Service:
    """Raises InvariantError at a broken step. A fleet that charges all day need not converge."""
    with RunLogWriter(log_path, scenario, "simulate") as log:
        result = Simulation(scenario, log).run()
    return _Judge(scenario, result, read_run_log(log_path)).service()


class _Judge:
    """Waits count from `_start`, by when the fleet must have recovered. Batteries always count."""

    def __init__(self, scenario: Scenario, result: Result, log: RunLog) -> None:
        self._scenario, self._log = scenario, log
        self._bounds = bounds_of(scenario)
        self._start, self._end = scenario.faults.end + self._bounds.recovery, scenario.duration
        self._tasks: dict[str, list[TaskEvent]] = defaultdict(list)
        for event in log.tasks:
            self._tasks[event.task].append(event)
        self._records = {str(record.task.id): record for record in result.tasks}

    def service(self) -> Service:
        kinds = {
            "answer": self._waits_for_answers(),
            "task": self._waits_of_tasks(),
            "checkpoint": self._waits_of_checkpoints(),
            "owner": self._waits_for_an_owner(),
            "unseen": self._waits_of_floor(),
        }
        waits = {
            kind: Wait(longest[0], getattr(self._bounds, kind), longest[1])
            for kind, each in kinds.items()
            if (longest := max(each, default=None))
        }
        mistakes = self._flat_batteries(), self._takeovers(), self._bad_outcomes()
        return Service(waits, [text for each in mistakes for text in itertools.islice(each, 1)])

    def _waits_for_answers(self) -> Iterator[tuple[float, str]]:
        for task, (request, *reports) in self._tasks.items():
            if request.t >= self._start and self._records[task].status != "cancelled":
                yield self._first(reports) - request.t, f"task {task} had no answer"

    def _waits_of_tasks(self) -> Iterator[tuple[float, str]]:
        """Those from the storm too, if a robot that heard of them has kept its state."""
        for task, (request, *reports) in self._tasks.items():
            record = self._records[task]
            if record.status != "cancelled" and (record.witnesses or request.t >= self._start):
                ended = self._first(each for each in reports if each.status in OUTCOMES)
                yield max(ended - max(request.t, self._start), 0.0), f"task {task} was open"

    def _waits_of_checkpoints(self) -> Iterator[tuple[float, str]]:
        visits = [each for each in self._log.checkpoint_visits if each.status in ("done", "late")]
        for point in self._scenario.checkpoints:
            times = [0.0, *(each.t for each in visits if each.name == point.name), self._end]
            for last, visit in itertools.pairwise(times):
                overdue = visit - max(last + point.every, self._start)
                yield max(overdue, 0.0), f"the checkpoint {point.name} was overdue"

    def _waits_for_an_owner(self) -> Iterator[tuple[float, str]]:
        claims = partition.territories(self._log.initial_owner)
        owners = np.ones(self._log.graph.n, int)
        right_at, longest = np.full(owners.size, self._start), np.zeros(owners.size)
        nothing = np.empty(0, np.int32)
        for t, robot, claim in (*self._log.claims, (self._log.duration, -1, nothing)):
            if t > self._start:
                right_at[owners == 1] = t
                np.maximum(longest, t - right_at, out=longest)
            owners[claims.get(robot, nothing)] -= 1
            owners[claim] += 1
            claims[robot] = claim
        yield float(longest.max()), f"vertex {longest.argmax()} had no owner, or two,"

    def _waits_of_floor(self) -> Iterator[tuple[float, str]]:
        if self._scenario.settled != "patrol":
            return
        log = self._log
        idleness = Idleness(log.graph, self._start, log.sight, (each.vertex for each in log.docks))
        visits = itertools.chain.from_iterable(log.visits.values())
        for t, vertex in sorted(visit for visit in visits if visit[0] > self._start):
            idleness.visit(t, vertex)
        waits = idleness.longest_waits(self._end)
        yield float(waits.max()), f"vertex {waits.argmax()} was unseen"

    def _flat_batteries(self) -> Iterator[str]:
        for t, kind, robot, _ in self._log.faults:
            if kind == "flat battery" and robot is not None and not self._was_stranded(robot, t):
                yield f"{self._log.names[robot]}'s battery ran flat at {t:,.0f} s"

    def _was_stranded(self, robot: int, flat_at: float) -> bool:
        """Whether, on its last charge, it was lost, or shut off from the docks that it needs.

        A robot may take an area for closed until its next look.
        """
        scenario, faults = self._scenario, self._scenario.faults
        since = flat_at - longest_runtime(scenario)

        def overlaps(at: float, duration: float | None) -> bool:
            return at < flat_at and since < at + (duration or math.inf)

        name, recheck = self._log.names[robot], scenario.closing.recheck
        if any(each.robot == name and overlaps(each.at, each.duration) for each in faults.lost):
            return True
        areas = (
            each.polygon
            for each in closed_areas(faults)
            if overlaps(each.at, each.duration and each.duration + recheck)
        )
        sides = floor_outside(scenario.graph, areas).sides
        been_on = {sides.item(v) for t, v in self._log.visits[robot] if since < t <= flat_at}
        docks = [sides.item(dock.vertex) for dock in scenario.docks]
        _, needed = docks_needed(scenario)
        return any(docks.count(side) < needed for side in been_on - {NO_SIDE})

    def _takeovers(self) -> Iterator[str]:
        """From a robot that is at work. One that goes to charge may ask for it."""
        log = self._log
        ids = {f"from {name}": robot for robot, name in log.names.items()}
        dead = {each.robot for each in log.faults if each.kind == "death"}
        for t, kind, _, detail in log.faults:
            if kind == "takeover" and t >= self._start and (robot := ids[detail]) not in dead:
                states = ["working", *(each.state for each in log.shifts[robot] if each.t <= t)]
                if states[-1] == "working":
                    yield f"{log.names[robot]} was taken for dead at {t:,.0f} s, with no fault"

    def _bad_outcomes(self) -> Iterator[str]:
        for task, (request, *reports) in self._tasks.items():
            if request.t < self._start:
                continue
            if sum(each.status == "done" for each in reports) > 1:
                yield f"task {task} was done twice, with no fault"
            for each in reports:
                if each.status in ("failed", "refused"):
                    yield f"task {task} ended as {each.status}, with no fault: {each.reason}"

    def _first(self, reports: Iterable[TaskEvent]) -> float:
        return next((each.t for each in reports), self._end)
