"""Tasks: those that callers give the console, and the rest of the fleet's. See docs/api.md.

book      what callers can do, and the thread that does the rest
kept      each task, on the disk and in memory
reach     the robots that are heard, and the reading of their results
tracker   follows a task once it is with the fleet, and sends it again if it gets lost
feeder    gives tasks to robots as their queues have room
backlog   the order in which tasks wait for that
"""

from .book import TaskBook
from .models import ShownTask
from .routes import routes

__all__ = ["ShownTask", "TaskBook", "routes"]
