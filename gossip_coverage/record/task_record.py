"""What is known of each task, which is also written to the run log."""

from dataclasses import dataclass, replace

from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.storage.runlog.figures import OUTCOMES, status_after

_MAX_TASKS = 8192
_ENDED_KEPT = 86400.0  # s, in which a second robot may yet report the same outcome


@dataclass(frozen=True)
class TaskState:
    task: Task
    robot: int | None
    status: str
    reason: str
    since: float
    requested: float

    @property
    def open(self) -> bool:
        return self.status not in OUTCOMES


class TaskStates(dict[int, TaskState]):
    """By id."""

    def take(self, log: RunLogWriter, told: TaskState) -> None:
        task, known = told.task, self.get(told.task.id)
        is_news = known is None or status_after(known.status, told.status) != known.status
        if known and not is_news and not known.open and known.since <= log.start.t:
            return  # An earlier log has its outcome.
        _write(log, told.since, told, is_first=known is None)
        if known is None:
            self[task.id] = told
        elif status_after(known.status, told.status) == told.status:
            self[task.id] = replace(told, requested=known.requested)
        if len(self) > _MAX_TASKS:
            ended = (task_id for task_id, each in self.items() if not each.open)
            del self[next(ended, next(iter(self)))]

    def carry_over(self, t: float, log: RunLogWriter) -> None:
        """Writes the open ones to a new log, and forgets those that have long ended."""
        for state in list(self.values()):
            if state.open:
                _write(log, t, state, is_first=True)
            elif t > state.since + _ENDED_KEPT:
                del self[state.task.id]


def _write(log: RunLogWriter, t: float, state: TaskState, *, is_first: bool) -> None:
    task, waited = state.task, is_first * (t - state.requested)
    log.task(
        t,
        task.id,
        state.robot,
        task.vertex,
        state.status,
        state.reason,
        name=task.name,
        waited=waited,
    )
