"""`tasks.file`: the user's own history of jobs, as a CSV file.

history    the rows, their places, and which of them a run replays
times      the column of times, be they seconds or dates
"""

from .history import with_jobs

__all__ = ["with_jobs"]
