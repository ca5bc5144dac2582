"""The visits to checkpoints in a span, as the log's judge has found them."""

import math
from collections import Counter
from collections.abc import Sequence

from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.storage.runlog.checkpoints import CheckpointVisit, DeadlineSeries
from gossip_coverage_core.storage.runlog.run_calendar import seconds_in

from ...drawing.canvas import CLOSED
from ..history import CONTESTED, UNCLAIMED, History
from .exceptions import ExceptionList
from .logs import LogPart
from .model import CheckpointRow, VisitCounts

_NO_OWNER = {UNCLAIMED: "no robot looked after it", CLOSED: "it was behind closed floor"}


class ShiftVisits:
    def __init__(self, exceptions: ExceptionList) -> None:
        self._exceptions = exceptions
        self.rows: dict[str, CheckpointRow] = {}
        self.by_robot: Counter[str] = Counter()

    @property
    def totals(self) -> VisitCounts:
        counts = (vars(row.visits).values() for row in self.rows.values())
        return VisitCounts(*map(sum, zip(*counts, strict=True)))

    def read(self, part: LogPart, history: History) -> None:
        log = part.log
        self._list_checkpoints(part)
        judged = {each.name for each in log.checkpoints}
        visits = [v for v in log.checkpoint_visits if v.robot is not None and v.name in judged]
        for visit in visits:
            if part.holds(visit.t):
                self._count(part, visit)
        overdue = [each for each in (*visits, *log.overdue_waits) if each.deadlines]
        overdue.sort(key=lambda wait: wait.deadlines[0].first)
        times = [max(wait.deadlines[0].first, 0.0) for wait in overdue]
        for wait, t, owners in zip(overdue, times, history.owners_at(times), strict=True):
            point = log.calendar.at(t).checkpoints.get(wait.name)
            self._count_deadlines(part, wait, int(owners[point.vertex]) if point else CONTESTED)

    def _list_checkpoints(self, part: LogPart) -> None:
        log = part.log
        times = [part.start, *(p.since for p in log.calendar.periods if part.holds(p.since))]
        for t in times:
            for name, point in log.calendar.at(t).checkpoints.items():
                row = self._row(part, t, name)
                row.every, row.place = point.every, part.places.of_checkpoint(t, name)

    def _row(self, part: LogPart, t: float, name: str) -> CheckpointRow:
        if name not in self.rows:
            every = next((each.every for each in part.log.checkpoints if each.name == name), 0.0)
            self.rows[name] = CheckpointRow(name, part.places.of_checkpoint(t, name), every)
        return self.rows[name]

    def _count(self, part: LogPart, visit: CheckpointVisit) -> None:
        assert visit.robot is not None
        row, robot = self._row(part, visit.t, visit.name), part.log.names[visit.robot]
        self.by_robot[robot] += visit.status in ("done", "late")
        row.visits.done += visit.status == "done"
        if visit.status == "failed":
            row.visits.failed += 1
            words = {"name": row.name, "place": row.place, "by": robot, "detail": visit.reason}
            self._exceptions.add_spell(part, "failed try", visit.t, visit.t, **words)

    def _count_deadlines(self, part: LogPart, wait: CheckpointVisit, owner: int) -> None:
        """The first of a wait's deadlines were missed. A late visit makes up for the last."""
        first, last = wait.deadlines[0].first, wait.deadlines[-1].last
        before, until = (_passed(part, wait.deadlines, t) for t in (part.start, part.until))
        missed = min(until, wait.missed) - min(before, wait.missed)
        # Robots say "35 s over its period, as it was charging".
        reason = wait.reason.partition(", as ")[2]
        if wait.missed > _passed(part, wait.deadlines, 0.0):
            by = part.log.names.get(owner, "")
            self._add(part, "missed", wait, first, missed, by, _NO_OWNER.get(owner, reason))
        if wait.robot is not None:
            is_late = before <= wait.missed < until
            self._add(part, "late", wait, last, int(is_late), part.log.names[wait.robot], reason)
        elif not wait.missed:
            self._add(part, "late", wait, last, 0, "", "")

    def _add(
        self,
        part: LogPart,
        kind: str,
        wait: CheckpointVisit,
        since: float,
        count: int,
        by: str,
        detail: str,
    ) -> None:
        window = part.cut(since, wait.t) or Window(part.start, part.start)
        excused = seconds_in(part.log.calendar.excused(wait.name, *window))
        if not count and window.end - window.start <= excused:
            return
        row = self._row(part, window.start, wait.name)
        setattr(row.visits, kind, getattr(row.visits, kind) + count)
        place = part.places.of_checkpoint(window.start, row.name)
        self._exceptions.add(
            kind,
            Window(*map(part.time, window)),
            {"name": row.name, "place": place, "by": by, "detail": detail},
            count=count,
            excused=excused,
            ongoing=wait.t > part.end or (wait.robot is None and wait.t == part.log.duration),
        )


def _passed(part: LogPart, deadlines: Sequence[DeadlineSeries], t: float) -> int:
    """Before `t`. One that the log before has left to this one counts at this one's start. Any
    other from before the start fell where there is no record, or in a log that has counted it."""
    if t <= 0 and part.log.continues:
        t = -math.inf
    return sum(each.before(t) for each in deadlines)
