"""What became of each task."""

from dataclasses import dataclass

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.reader import OUTCOMES


@dataclass
class TaskStory:
    vertex: int
    requested: float
    closed: float | None = None
    status: str = "open"
    """Or one of `OUTCOMES`."""
    robot: int | None = None
    reason: str = ""


def task_stories(log: RunLog) -> list[TaskStory]:
    """In the order of request. Under faults a task may be reported twice: the first `done` wins."""
    stories: dict[str, TaskStory] = {}
    for event in log.tasks:
        story = stories.setdefault(event.task, TaskStory(event.vertex, event.t))
        if story.status != "done" and event.status in OUTCOMES:
            story.closed, story.status = event.t, event.status
            story.robot, story.reason = event.robot, event.reason
    return list(stories.values())
