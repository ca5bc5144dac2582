"""Puts names beside their marks, so that none covers another or leaves the axes."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gossip_coverage_core.support.arrays import Floats

from .colours import Colour
from .lettering import lettering

log = logging.getLogger(__name__)

_MOST_LABELS = 300
_SIZE, _LETTERS = 7.5, 30
_MARK, _PAD = 6.0, 1.5
"""Points. A label keeps the first clear round each mark, and the second round its text."""
_GAPS = (0, 7, 14, 24, 36, 50, 66, 84)
"""Points by which a label may stand further off, with a line to its mark."""
_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, *np.arange(22.5, 360, 45)])
_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}


class Label(NamedTuple):
    text: str
    at: Floats
    colour: Colour
    note: str = ""
    """Follows the text, and is never shortened."""


def place_labels(figure: Figure, axes: Axes, labels: Sequence[Label], marks: Floats) -> None:
    """The first get the best places. The layout must be final.

    `marks` are the (k, 2) points that must stay in sight.
    """
    canvas: Any = FigureCanvasAgg(figure)
    renderer, point = canvas.get_renderer(), figure.dpi / 72
    centres = axes.transData.transform(marks)
    taken = np.hstack((centres - _MARK * point, centres + _MARK * point))
    frame, left_out = np.array(axes.bbox.extents), len(labels)
    for label in labels[:_MOST_LABELS]:
        words, font = lettering(label.text, _SIZE, _LETTERS)
        text = axes.text(
            0, 0, words + label.note, fontproperties=font, color=label.colour, zorder=8
        )
        text.set(horizontalalignment="center", verticalalignment="center", bbox=_BACKING)
        anchor = axes.transData.transform(label.at)
        half = np.divide(text.get_window_extent(renderer).size, 2) + _PAD * point
        box = _free_box(anchor, half, taken, centres, frame, point)
        if box is None:
            text.remove()
            continue
        taken, left_out = np.vstack((taken, box)), left_out - 1
        middle, nearest = (box[:2] + box[2:]) / 2, anchor.clip(box[:2], box[2:])
        middle, nearest = axes.transData.inverted().transform([middle, nearest])
        text.set_position(middle)
        line = np.transpose([label.at, nearest])
        axes.add_artist(Line2D(*line, color=label.colour, linewidth=0.6, zorder=5))
    if left_out:
        log.warning("the picture has no room for %d of its %d names", left_out, len(labels))


def _free_box(
    anchor: Floats, half: Floats, taken: Floats, marks: Floats, frame: Floats, point: float
) -> Floats | None:
    """Boxes are left, bottom, right and top, in pixels.

    One should lie nearest to its own mark, or else have a line to it that can be seen.
    """
    ways = np.transpose([np.cos(_ANGLES), np.sin(_ANGLES)])
    to_edge = ways / np.abs(ways).max(axis=1, keepdims=True)
    others = marks[np.linalg.norm(marks - anchor, axis=1) > _MARK * point]
    last_resort = None
    for gap in _GAPS:
        middles = anchor + to_edge * (half + (_MARK + 0.1) * point) + ways * gap * point
        middles = middles.clip(frame[:2] + half, frame[2:] - half)
        boxes = np.hstack((middles - half, middles + half))
        overlaps = (boxes[:, None, :2] < taken[:, 2:]) & (boxes[:, None, 2:] > taken[:, :2])
        free: list[Floats] = list(boxes[~np.any(overlaps.all(axis=2), axis=1)])
        for box in free:
            is_nearest = _gaps(box, anchor) + point < _gaps(box, others).min(initial=np.inf)
            if is_nearest or _has_clear_line(box, anchor, taken, point):
                return box
            last_resort = box if last_resort is None else last_resort
    return last_resort


def _has_clear_line(box: Floats, anchor: Floats, taken: Floats, point: float) -> bool:
    line = np.linspace(anchor, anchor.clip(box[:2], box[2:]), 16)
    shown = line[np.abs(line - anchor).max(axis=1) > _MARK * point]
    is_hidden = ((shown[:, None] > taken[:, :2]) & (shown[:, None] < taken[:, 2:])).all(axis=2)
    return len(shown) > len(line) / 2 and not is_hidden.any()


def _gaps(box: Floats, points: Floats) -> Floats:
    """From its line of text."""
    line = (box[1] + box[3]) / 2
    gaps: Floats = np.linalg.norm(points - points.clip((box[0], line), (box[2], line)), axis=-1)
    return gaps
