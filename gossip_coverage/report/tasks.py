"""What became of each task."""

import itertools
import math
from dataclasses import dataclass

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.figures import OUTCOMES, status_after


@dataclass
class TaskStory:
    vertex: int
    requested: float
    closed: float | None = None
    status: str = "requested"
    """As from `status_after`."""
    robot: int | None = None
    reason: str = ""
    name: str = ""
    """Of one that recurs."""
    passed_on: bool = False
    """Whether it went from one robot's queue to another's, on loan or with its floor."""

    def outcome(self, end: float) -> tuple[str, float]:
        """Its status, and the seconds until it ended, or else until the run's `end`."""
        return self.status, (end if self.closed is None else self.closed) - self.requested


def task_stories(log: RunLog) -> list[TaskStory]:
    """In the order of request."""
    return list(stories_by_id(log).values())


def stories_by_id(log: RunLog, until: float = math.inf) -> dict[str, TaskStory]:
    """As they stood just before `until`."""
    stories: dict[str, TaskStory] = {}
    for event in itertools.takewhile(lambda event: event.t < until, log.tasks):
        name, waited = log.task_origins.get(event.task, ("", 0.0))
        story = stories.setdefault(event.task, TaskStory(event.vertex, event.t - waited, name=name))
        if story.status == event.status == "accepted" and story.robot != event.robot:
            story.robot, story.passed_on = event.robot, True
        elif status_after(story.status, event.status) != story.status:
            story.status, story.robot, story.reason = event.status, event.robot, event.reason
            story.closed = event.t if event.status in OUTCOMES else None
    return stories
