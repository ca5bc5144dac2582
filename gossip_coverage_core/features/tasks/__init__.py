"""Tasks: visits that operators ask for, once or by the clock. See docs/tasks.md.

known_tasks  the section: every open task that the robot has heard of
occurrences  that section where tasks recur, with the id of each occurrence
recurrence   makes the occurrences
admission    the answer to each request
queue        those of them that lie in its own territory, and its reports on them
waits        which of them have to wait, and for how long
serve        the duty that drives to them
"""

from .events import Task, TaskCancelled, TaskHeard, TaskReport
from .feature import TasksFeature
from .occurrences import Occurrence, date_of_occurrence, occurrence_id, occurrence_of
from .queue import OpenTask

__all__ = [
    "Occurrence",
    "OpenTask",
    "Task",
    "TaskCancelled",
    "TaskHeard",
    "TaskReport",
    "TasksFeature",
    "date_of_occurrence",
    "occurrence_id",
    "occurrence_of",
]
