"""How things stood when a run ended, from its log alone."""

import bisect
import contextlib

import numpy as np

from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.contents import Claim, LoggedFault, LoggedNotice
from gossip_coverage_core.storage.runlog.figures import RunFigures, task_figures
from gossip_coverage_core.storage.runlog.verdict import Ending, RunFacts, longest_round
from gossip_coverage_core.support.outputs import DAMAGE

from ..drawing.canvas import CLOSED
from .history import CONTESTED, UNCLAIMED, History
from .tasks import task_stories


def facts_of(log: RunLog, history: History, idleness: Idleness) -> RunFacts:
    figures = _figures(log)
    (owner,) = history.owners_at([log.duration])
    patrols = log.settings.get("settled") == "patrol" and log.settings.get("rule") != "lloyd"
    return RunFacts(
        ending=log.ending or _likely_ending(log, figures),
        duration=log.duration,
        names=log.names,
        figures=figures,
        checkpoints=log.checkpoints,
        tasks=task_figures(story.outcome(log.duration) for story in task_stories(log)),
        unclaimed=int(np.count_nonzero(owner == UNCLAIMED)),
        contested=int(np.count_nonzero(owner == CONTESTED)),
        unclaimed_share=history.unclaimed_share(log.duration, log.calendar.worked),
        closed=np.flatnonzero(owner == CLOSED).astype(np.int32),
        ages=idleness.ages(log.duration) if patrols else None,
        longest_round=longest_round(
            log.graph, [r.speed for r in log.calendar.scenario.robots.values()]
        ),
    )


def _figures(log: RunLog) -> RunFigures:
    figures = RunFigures(log.calendar)
    events: list[LoggedFault | Claim | LoggedNotice] = [*log.faults, *log.claims, *log.notices]
    events.sort(key=lambda event: event.t)
    carried = bisect.bisect(events, 0.0, key=lambda event: event.t) if log.continues else 0
    _count(figures, events[:carried])
    figures.carry_on()
    _count(figures, events[carried:])
    return figures


def _count(figures: RunFigures, events: list[LoggedFault | Claim | LoggedNotice]) -> None:
    for event in events:
        match event:
            case LoggedFault(t, kind, robot):
                figures.fault(t, kind, robot)
            case Claim(t, robot, vertices):
                figures.claim(t, robot, vertices.size)
            case LoggedNotice(t, kind, robot, values):
                with contextlib.suppress(*DAMAGE):
                    figures.notice(t, robot, kind, values)


def _likely_ending(log: RunLog, figures: RunFigures) -> Ending:
    """Logs of earlier releases say only whether the fleet had converged."""
    if log.converged is None:
        return "cut short"
    if figures.attendance.is_down:
        return "fleet down"
    if log.converged:
        return "converged"
    if figures.charges:
        return "shift over"
    return "time limit" if log.source == "simulate" else "stopped"
