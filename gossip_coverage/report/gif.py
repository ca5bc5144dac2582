"""A run as an animated GIF."""

import bisect
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from gossip_coverage_core.storage.runlog import RunLog, read_run_log
from gossip_coverage_core.storage.runlog.contents import ClosedFloor, ShiftNote
from gossip_coverage_core.storage.runlog.dates import local_at
from gossip_coverage_core.support.arrays import Owners
from gossip_coverage_core.support.outputs import prepare_output
from gossip_coverage_core.support.progress import doing

from ..drawing.barriers import barriers
from ..drawing.canvas import BACKDROP, CLOSED_STRIPES, UNCLAIMED, Canvas
from ..drawing.colours import ALARM, CHARGING, INK, PALETTE, to_bytes
from .history import History, Total
from .shifts import shifts_of
from .tracks import tracks_of

FRAMES = 150
FRAME_MILLISECONDS = 80
SIDE = 420
CAPTION_HEIGHT = 30
SMOOTHING = 2
"""Frames are drawn this many times too large and scaled down, as Pillow draws hard edges."""
SIGNATURE = b"gossip-coverage report"
NO_DITHER: Any = 0  # Pillow has moved its name for this between versions.

_Timed = TypeVar("_Timed", Total, ClosedFloor, ShiftNote)


@doing("drawing the animation")
def write_gif(log_path: str | Path, gif_path: str | Path) -> None:
    """The whole run in about 15 seconds, with a pause on the first and the last partition."""
    log = read_run_log(log_path)
    prepare_output(Path(gif_path), SIGNATURE, "GIF from gossip-coverage")
    history = History.of(log)
    times = np.linspace(0, log.duration, FRAMES).tolist()
    painter = _Painter(log, history, times[1])
    first, *rest = map(painter.frame, times, history.owners_at(times))
    first.save(
        gif_path,
        format="GIF",
        save_all=True,
        append_images=rest,
        duration=[1000, *[FRAME_MILLISECONDS] * (FRAMES - 2), 2500],
        loop=0,
        comment=SIGNATURE,
    )


class _Painter:
    def __init__(self, log: RunLog, history: History, frame_seconds: float) -> None:
        self._log = log
        self._history = history
        self._shifts = shifts_of(log)
        self._frame_seconds = frame_seconds
        self._canvas = Canvas.of(log.graph, log.image, SIDE * SMOOTHING)
        self._colours = history.colours()
        self._tracks = tracks_of(log, self._canvas.xy)
        self._exchanges = [meeting for meeting in log.meetings if meeting.exchanged]
        self._radius = SMOOTHING * float(np.clip(25 / len(log.names) ** 0.5, 1.5, 7))
        font = Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
        self._font = ImageFont.truetype(str(font), 14 * SMOOTHING)
        self._palette = _palette()

    def frame(self, t: float, owner: Owners) -> Image.Image:
        floor = Image.fromarray(self._canvas.paint(owner, self._colours))
        size = (max(floor.width, 340 * SMOOTHING), floor.height + CAPTION_HEIGHT * SMOOTHING)
        picture = Image.new("RGB", size, "white")
        picture.paste(floor)
        pen = ImageDraw.Draw(picture)
        self._draw_barriers(pen, t)
        self._draw_docks(pen, t)
        self._draw_robots(pen, t)
        self._draw_caption(pen, t, size)
        return picture.reduce(SMOOTHING).quantize(palette=self._palette, dither=NO_DITHER)

    def _draw_barriers(self, pen: ImageDraw.ImageDraw, t: float) -> None:
        canvas, graph = self._canvas, self._log.graph
        if floor := _latest(self._log.closed, t):
            for bar in canvas.pixels(barriers(graph, canvas.xy, floor.edges, floor.vertices)):
                pen.line(bar.ravel().tolist(), to_bytes(ALARM), 3 * SMOOTHING)

    def _draw_docks(self, pen: ImageDraw.ImageDraw, t: float) -> None:
        notes = (_latest(shift, t) for shift in self._shifts.values())
        in_use = {note.dock for note in notes if note and note.state == "charging"}
        for dock in self._log.calendar.at(t).docks:
            x, y = self._canvas.pixels(self._canvas.xy[dock.vertex]).tolist()
            half, fill = 1.3 * self._radius, CHARGING if dock.name in in_use else (1.0, 1.0, 1.0)
            box = [x - half, y - half, x + half, y + half]
            pen.rectangle(box, to_bytes(fill), to_bytes(INK), SMOOTHING)

    def _draw_robots(self, pen: ImageDraw.ImageDraw, t: float) -> None:
        places = {
            robot: self._canvas.pixels(track.position(t)).tolist()
            for robot, track in self._tracks.items()
            if track.times[0] <= t + self._frame_seconds
        }
        for when, i, j, _ in self._exchanges:
            if 0 <= t - when < 2 * self._frame_seconds and i in places and j in places:
                pen.line(places[i] + places[j], to_bytes(INK), 5 * SMOOTHING)
                pen.line(places[i] + places[j], "white", 3 * SMOOTHING)
        for robot, (x, y) in places.items():
            rings = (to_bytes(INK), (255, 255, 255), to_bytes(self._colours[robot]))
            for share, fill in zip((1.0, 0.78, 0.5), rings, strict=True):
                radius = share * self._radius
                pen.ellipse([x - radius, y - radius, x + radius, y + radius], fill)

    def _draw_caption(self, pen: ImageDraw.ImageDraw, t: float, size: tuple[int, int]) -> None:
        total = _latest(self._history.totals, t) or self._history.totals[0]
        clock = f"{int(t // 60)}:{int(t % 60):02}"
        if self._log.start:
            clock = f"{local_at(self._log.start, t):%a %H:%M}"
        cost = f"expected distance {total.cost:.2f} m" if total.regular else "claims disagree"
        margin, y = 6 * SMOOTHING, size[1] - CAPTION_HEIGHT * SMOOTHING / 2
        pen.text((margin, y), clock, to_bytes(INK), self._font, anchor="lm")
        pen.text((size[0] - margin, y), cost, to_bytes(INK), self._font, anchor="rm")


def _latest(events: Sequence[_Timed], t: float) -> _Timed | None:
    count = bisect.bisect_right(events, t, key=lambda event: event.t)
    return events[count - 1] if count else None


def _palette() -> Image.Image:
    """Each fill and its blends with ink. One palette for all frames keeps the file small."""
    colours = map(to_bytes, (*PALETTE, CHARGING))
    fills = np.array([*colours, *BACKDROP.values(), UNCLAIMED, *CLOSED_STRIPES])
    blends = [
        share * fills + (1 - share) * np.array(to_bytes(INK)) for share in (1, 0.75, 0.5, 0.25)
    ]
    image = Image.new("P", (1, 1))
    image.putpalette(np.array(blends, np.uint8).tobytes())
    return image
