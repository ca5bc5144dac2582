"""The run log: one JSON object a line, a header and then events in the order of time.

The header holds the graph and the map, so a log needs no other file. docs/reports.md lists the
fields.
"""

from .contents import RunLog
from .floor_image import FloorImage
from .reader import read_run_log
from .writer import LogStart, RunLogWriter

__all__ = ["FloorImage", "LogStart", "RunLog", "RunLogWriter", "read_run_log"]
