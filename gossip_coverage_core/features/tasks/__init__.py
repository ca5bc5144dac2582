"""Tasks: one-off visits that operators ask for. See docs/tasks.md.

known_tasks  the section: every open task that the robot has heard of
admission    the answer to each request
queue        those of them that lie in its own territory, and its reports on them
serve        the duty that drives to them
"""

from .events import Task, TaskCancelled, TaskHeard, TaskReport
from .feature import TasksFeature
from .queue import OpenTask

__all__ = ["OpenTask", "Task", "TaskCancelled", "TaskHeard", "TaskReport", "TasksFeature"]
