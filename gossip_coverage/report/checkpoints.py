"""The visits to checkpoints, as a table for a spreadsheet."""

import csv
import io
from pathlib import Path

from gossip_coverage_core.storage.runlog import RunLog, read_run_log
from gossip_coverage_core.storage.runlog.dates import local_at
from gossip_coverage_core.support.outputs import prepare_output

_HEADINGS = ("time_s", "checkpoint", "robot", "status", "waited_s", "reason", "missed")
_DATED_HEADINGS = ("local_time", "excused_s")
"""They follow, where the log has a date."""
_OWN_START = b"time_s,checkpoint,robot,status,waited_s,reason"
"""Of the tables of every release."""
BYTE_ORDER_MARK = "\ufeff"
"""Without it, Excel reads UTF-8 as the local code page."""


def write_checkpoint_visits(log_path: str | Path, csv_path: str | Path) -> None:
    text = visits_as_csv(read_run_log(log_path))
    prepare_output(Path(csv_path), _OWN_START, "table of checkpoint visits")
    Path(csv_path).write_bytes(text.encode(errors="replace"))


def visits_as_csv(log: RunLog) -> str:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(_HEADINGS + _DATED_HEADINGS * bool(log.start))
    for visit in log.checkpoint_visits:
        robot = "" if visit.robot is None else log.names[visit.robot]
        *words, reason = map(inert, (visit.name, robot, visit.status, visit.reason))
        row = [f"{visit.t:.1f}", *words, f"{visit.waited:.1f}", reason, visit.missed]
        if log.start:
            row += [local_at(log.start, visit.t).isoformat(" ", "seconds"), f"{visit.excused:.1f}"]
        table.writerow(row)
    return BYTE_ORDER_MARK + text.getvalue()


def inert(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula, quoted or not."""
    text = text.replace("\0", "")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
