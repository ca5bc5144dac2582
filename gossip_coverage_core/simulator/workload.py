"""Tasks drawn from φ, and what became of each."""

import itertools
import random
from dataclasses import dataclass, field

from ..features.tasks import Task, TaskReport
from ..graphs.graph import Graph
from ..storage.runlog.figures import OUTCOMES, status_after


@dataclass(slots=True)
class TaskRecord:
    task: Task
    requested: float
    status: str = "requested"
    """As from `status_after`."""
    response_time: float | None = None
    """Seconds from the request until it was first done, the service time included."""
    distance: float | None = None
    """Metres that its robot drove from setting out for it."""
    times_done: int = 0
    witnesses: set[int] = field(default_factory=set)
    """The robots that heard the request, less those that have since died, forgotten or left."""
    warned_off: set[int] = field(default_factory=set)
    """Likewise, those that heard it cancelled."""

    def outcome(self, end: float) -> tuple[str, float]:
        """Its status, and the seconds until it was done, or else until the run's `end`."""
        done = self.response_time
        return self.status, end - self.requested if done is None else done


class Workload:
    def __init__(self, graph: Graph, rng: random.Random) -> None:
        self._graph = graph
        self.rng = rng
        self._cumulative_phi: list[float] = []
        self._open: dict[int, TaskRecord] = {}
        self._cancelled: list[TaskRecord] = []
        self._set_out: dict[tuple[int, int], float] = {}
        self.records: list[TaskRecord] = []

    def draw(self, now: float) -> TaskRecord:
        if not self._cumulative_phi:
            self._cumulative_phi = list(itertools.accumulate(self._graph.phi.tolist()))
        (vertex,) = self.rng.choices(range(self._graph.n), cum_weights=self._cumulative_phi)
        x, y = (0.0, 0.0) if self._graph.xy is None else self._graph.xy[vertex].tolist()
        record = TaskRecord(Task(len(self.records), vertex, x, y), now)
        self.records.append(record)
        self._open[record.task.id] = record
        return record

    def set_out(self, robot: int, task: Task, odometer: float) -> None:
        self._set_out.setdefault((robot, task.id), odometer)

    def report(self, now: float, robot: int, report: TaskReport, odometer: float) -> TaskRecord:
        record = self.records[report.task.id]
        if report.status == "done" and not record.times_done:
            record.response_time = now - record.requested
            record.distance = odometer - self._set_out.pop((robot, report.task.id))
        record.status = status_after(record.status, report.status)
        record.times_done += report.status == "done"
        if report.status in OUTCOMES:
            self._open.pop(report.task.id, None)
        return record

    def cancel(self, record: TaskRecord, heard_by: list[int]) -> bool:
        """Returns whether that ends it. A robot that misses this may still do the task."""
        if not heard_by or record.task.id not in self._open:
            return False
        del self._open[record.task.id]
        record.status = "cancelled"
        record.warned_off.update(heard_by)
        self._cancelled.append(record)
        return True

    def lose_witness(self, robot: int) -> None:
        for record in self._cancelled:
            record.warned_off.discard(robot)
        for record in self._open.values():
            record.witnesses.discard(robot)

    @property
    def owed(self) -> bool:
        """Whether a task is open that the fleet still knows of, and so must get round to."""
        return any(record.witnesses for record in self._open.values())
