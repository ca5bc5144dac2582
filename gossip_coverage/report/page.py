"""Builds the HTML page: the files beside this one, and the run as JSON."""

import base64
import dataclasses
import hashlib
import html
import json
import math
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from gossip_coverage_core.outputs import prepare_output
from gossip_coverage_core.plan import plan_partition
from gossip_coverage_core.runlog import RunLog, read_run_log

from ..drawing.canvas import BACKDROP, Canvas
from ..drawing.colours import to_bytes
from .history import History
from .tasks import task_stories
from .tracks import Track, idleness_curve, tracks_of

SCRIPTS = ("common.js", "map.js", "charts.js", "summary.js", "player.js")
MAX_TRACK_POINTS = 500_000
"""Longer tracks are thinned, to keep the page to a size that a browser opens at once."""


def write_report(
    log_path: str | Path, html_path: str | Path, *, plan_seconds: float = 10.0
) -> None:
    """`plan_seconds` limits the search for the best known partition and the lower bound."""
    log = read_run_log(log_path)
    prepare_output(Path(html_path), b'content="gossip-coverage report"', "report")
    run = _rounded(_describe(log, plan_seconds))
    script = "\n".join(map(_asset, SCRIPTS))
    page = Template(_asset("page.html")).substitute(
        title=html.escape(log.name),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # With no "<" in it, no name can end the script element that holds the data.
        run=json.dumps(run, separators=(",", ":")).replace("<", r"\u003c"),
    )
    Path(html_path).write_text(page, encoding="utf-8", errors="replace")


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _describe(log: RunLog, plan_seconds: float) -> dict[str, Any]:
    """All that the scripts show. Positions are in pixels of the canvas, and times in seconds."""
    history = History.of(log)
    canvas = Canvas.of(log.graph, log.image, side=1200)
    tracks = tracks_of(log, canvas.xy)
    stride = max(1, math.ceil(sum(len(t.times) for t in tracks.values()) / MAX_TRACK_POINTS))
    colours = history.colours()
    count = history.final_count
    plan = plan_partition(log.graph, count, seconds=plan_seconds) if count else None
    return {
        "name": log.name,
        "source": log.source,
        "settings": log.settings,
        "duration": log.duration,
        "converged": log.converged,
        "image": canvas.image.to_json(),
        "backdrop": BACKDROP,
        "toScale": log.graph.xy is not None,
        "points": canvas.pixels(canvas.xy).round(1),
        "robots": [
            {
                "id": robot,
                "name": name,
                "speed": log.speeds.get(robot),
                "colour": to_bytes(colours[robot]),
                "holdings": [holding._asdict() for holding in history.holdings[robot]],
                "track": _track(canvas, tracks[robot], stride) if robot in tracks else None,
            }
            for robot, name in sorted(log.names.items())
        ],
        "thinned": stride > 1,
        "handovers": [handover._asdict() for handover in history.handovers],
        "totals": [total._asdict() for total in history.totals],
        "plan": plan and {"robots": count, "cost": plan.cost, "bound": plan.lower_bound},
        "meetings": log.meetings,
        "faults": [fault._asdict() for fault in log.faults],
        "tasks": [dataclasses.asdict(story) for story in task_stories(log)],
        "idleness": dataclasses.asdict(idleness_curve(log, tracks)) if tracks else None,
    }


def _track(canvas: Canvas, track: Track, stride: int) -> dict[str, Any]:
    x, y = np.rint(canvas.pixels(track.xy[::stride])).astype(int).T
    return {"t": track.times[::stride].round(2), "x": x, "y": y, "vertex": track.vertices[::stride]}


def _rounded(value: Any) -> Any:
    """Plain JSON values, with no more digits than the page shows, and null for NaN."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
