"""Tasks: visits that operators ask for, once or by the clock. See docs/tasks.md.

known_tasks  the section: every open task that the robot has heard of
ids          the number for a caller's own id
occurrences  that section where tasks recur, with the id of each occurrence
recurrence   makes the occurrences
admission    the answer to each request
loans        the section: who holds the tasks that are not with the owner of their place
queue        the tasks that the robot holds, and its reports on them
waits        which of them have to wait, and for how long
serve        the duty that drives to them
sharing/     passes them to the robot that can serve them soonest
"""

from .events import Task, TaskCancelled, TaskHeard, TaskReport
from .feature import TasksFeature
from .ids import MAX_ID_CHARACTERS, check_id, task_number
from .occurrences import Occurrence, date_of_occurrence, occurrence_id, occurrence_of
from .queue import OpenTask

__all__ = [
    "MAX_ID_CHARACTERS",
    "Occurrence",
    "OpenTask",
    "Task",
    "TaskCancelled",
    "TaskHeard",
    "TaskReport",
    "TasksFeature",
    "check_id",
    "date_of_occurrence",
    "occurrence_id",
    "occurrence_of",
    "task_number",
]
