"""What a run of ROS nodes came to, read from its log, under the keys that `simulate` uses."""

from collections import Counter
from statistics import fmean
from typing import Any

from gossip_coverage_core.features.closures import Observation
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.simulator.convergence import Referee
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.figures import NoticeFigures
from gossip_coverage_core.storage.runlog.reader import OUTCOMES

from .tasks import task_stories


def run_result(scenario: Scenario, log: RunLog) -> dict[str, Any]:
    """The verdict rests on each robot's last claim. `owner` is -1 where those disagree."""
    referee = Referee(scenario)
    initial_cost = referee.cost
    for robot, territory in {claim.robot: claim.vertices for claim in log.claims}.items():
        if territory.size:
            referee.update(robot, territory)
        else:
            referee.remove(robot)
    if log.closed:
        _agree_on(referee, log.closed[-1].edges.tolist())
    figures = NoticeFigures()
    for _, kind, robot_id, values in log.notices:
        figures.add(robot_id, kind, values)
    converged = bool(log.converged) and referee.converged
    # An exchange is reported a moment before or after the claims that it changes.
    changes = [claim.t for claim in log.claims] + [met.t for met in log.meetings if met.exchanged]
    sim_time = max(changes, default=0.0) if converged else log.duration
    index = {robot: position for position, robot in enumerate(log.names)}
    return {
        "owner": [index.get(robot, -1) for robot in referee.owner.tolist()],
        "robots": list(log.names.values()),
        "centroids": [referee.centroids.get(robot) for robot in log.names],
        "initial_cost": initial_cost,
        "cost": referee.cost,
        "converged": converged,
        "sim_time": sim_time,
        "meetings": sum(met.t <= sim_time for met in log.meetings) + log.missed["meetings"],
        "exchanges": sum(met.exchanged for met in log.meetings) + log.missed["exchanges"],
        "duration": log.duration,
        "takeovers": sum(fault.kind == "takeover" for fault in log.faults)
        + log.missed["takeovers"],
        "closed": referee.closed.tolist(),
        "charges": figures.charges,
        "lowest_charge": figures.lowest_charge,
        "checkpoints": figures.checkpoints,
        "tasks": _tasks(log),
    }


def _agree_on(referee: Referee, closed_edges: list[int]) -> None:
    """As if every robot had found them shut."""
    for robot, claim in list(referee.claims.items()):
        referee.beliefs.report(
            0.0, robot, dict.fromkeys(closed_edges, Observation(1, robot, 0.0)), ()
        )
        referee.update(robot, claim)


def _tasks(log: RunLog) -> dict[str, float | None]:
    stories = task_stories(log)
    statuses = Counter(story.status for story in stories)
    times = [(story.closed or 0.0) - story.requested for story in stories if story.status == "done"]
    return {
        "requested": len(stories),
        **{status: statuses[status] for status in OUTCOMES},
        "mean_response_time": fmean(times) if times else None,
        "worst_response_time": max(times, default=None),
    }
