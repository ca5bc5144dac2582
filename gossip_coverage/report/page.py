"""Builds the HTML page: the files in web/, with a shift report and a run as JSON."""

import base64
import hashlib
import html
import json
from functools import cache
from pathlib import Path
from string import Template
from typing import Any

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.support.outputs import prepare_output
from gossip_coverage_core.support.progress import doing

from .research import describe_run
from .scripts import join_modules
from .shift import LogShelf, ShiftReport, report_on, shift_as_csv, span_on

WEB = Path(__file__).with_name("web")


def write_report(
    log_path: str | Path, html_path: str | Path, *, plan_seconds: float = 10.0
) -> None:
    """`plan_seconds` limits the search for the best known partition and the lower bound."""
    shelf = LogShelf([log_path])
    report = report_on(shelf, span_on(shelf, None, None))
    write_page(report, shelf.read(shelf.logs[-1]), Path(html_path), plan_seconds)


def write_page(report: ShiftReport, log: RunLog | None, path: Path, plan_seconds: float) -> None:
    prepare_output(path, b'content="gossip-coverage report"', "report")
    path.write_text(report_page(report, log, plan_seconds), encoding="utf-8", errors="replace")


@doing("writing the report")
def report_page(report: ShiftReport, log: RunLog | None, plan_seconds: float) -> str:
    """The researcher's view is of the `log`. With none, the page has only the shift report."""
    return Template(_asset("page.html")).substitute(
        _inline_sources(),
        title=html.escape(log.name if log else report.name),
        style_hash=inline_hashes("style"),
        script_hashes=inline_hashes("script", "player"),
        run=_as_data(log and describe_run(log, plan_seconds)),
        shift=_as_data({"report": report.to_json(), "csv": shift_as_csv(report)}),
    )


def inline_hashes(*names: str) -> str:
    """What a Content Security Policy must list to allow the `style`, `script` or `player`."""
    digests = (hashlib.sha256(_inline_sources()[name].encode()).digest() for name in names)
    return " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)


@cache
def _inline_sources() -> dict[str, str]:
    return {
        "style": _asset("page.css") + _asset("shift/report.css"),
        "script": join_modules(WEB / "shift" / "file.js"),
        "player": join_modules(WEB / "player.js"),
    }


def _asset(name: str) -> str:
    return (WEB / name).read_text(encoding="utf-8")


def _as_data(value: Any) -> str:
    """With no "<" in it, no name can end the script element that holds the data."""
    return json.dumps(value, separators=(",", ":")).replace("<", r"\u003c")
