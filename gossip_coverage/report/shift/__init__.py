"""The shift report: what a shift lead needs to know of a span of time, from run logs.

`logs` lays the logs along the time, and cuts them to the span. `visits`, `tasks`, `robots`, `floor`
and `fleet` each read one subject out of those parts, and `build` puts the report together.
"""

from .build import report_on, shift_report, span_on
from .logs import LogShelf
from .model import ShiftReport
from .spreadsheet import shift_as_csv, write_shift_csv

__all__ = [
    "LogShelf",
    "ShiftReport",
    "report_on",
    "shift_as_csv",
    "shift_report",
    "span_on",
    "write_shift_csv",
]
