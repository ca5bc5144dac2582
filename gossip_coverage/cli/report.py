"""`gossip-coverage report`: run logs as an HTML page, and on request as tables or a GIF."""

import argparse
from pathlib import Path

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from ..bringup.fleet import RUN_LOG
from ..report import write_checkpoint_visits, write_gif
from ..report.page import write_page
from ..report.shift import LogShelf, report_on, span_on, write_shift_csv
from .numbers import positive
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs", type=Path, nargs="+", metavar="RUN", help="run logs, or folders that hold them"
    )
    parser.add_argument(
        "--from",
        dest="start",
        metavar="TIME",
        help="as 22:00 or 2027-01-04T22:00 by the site's clocks; seconds in a log with no date",
    )
    parser.add_argument("--to", dest="end", metavar="TIME", help="the end of that span")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="the page (beside the log, as .html)"
    )
    parser.add_argument(
        "--shift-csv", type=Path, metavar="FILE", help="also write the shift report as a table"
    )
    parser.add_argument("--gif", type=Path, metavar="FILE", help="also write an animation")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also list the checkpoint visits")
    parser.add_argument(
        "--time-limit",
        type=positive,
        default=10,
        metavar="SECONDS",
        help="for finding the lower bound (10)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    shelf, named = LogShelf(arguments.logs), arguments.logs[0]
    span = span_on(shelf, arguments.start, arguments.end)
    first = named / RUN_LOG if named.is_dir() else named
    # The researcher's view, the GIF and the visits are each of one whole log.
    is_whole = arguments.start is None and arguments.end is None
    log = next((each for each in shelf.logs if is_whole and each.path == first), None)
    log = log or shelf.most_of(span)
    if log is None and (arguments.gif or arguments.csv):
        raise InputError("no log has any of this span, for --gif or --csv: give another span")
    report, page = report_on(shelf, span), arguments.output or first.with_suffix(".html")
    write_page(report, shelf.read(log) if log else None, page, arguments.time_limit)
    print(f"{printable(report.headline)}\nreport: {page}")
    written = {"report": str(page), "gif": arguments.gif and str(arguments.gif)}
    if arguments.shift_csv:
        write_shift_csv(report, arguments.shift_csv)
        print(f"shift table: {arguments.shift_csv}")
        written["shift_csv"] = str(arguments.shift_csv)
    if log and arguments.gif:
        write_gif(log.path, arguments.gif)
        print(f"animation: {arguments.gif}")
    if log and arguments.csv:
        write_checkpoint_visits(log.path, arguments.csv)
        print(f"checkpoint visits: {arguments.csv}")
        written["csv"] = str(arguments.csv)
    shift = {key: value for key, value in report.to_json().items() if key != "map"}
    return Outcome({**written, "shift": shift})
