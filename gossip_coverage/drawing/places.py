"""Draws the places and areas that a scenario names, to check typed coordinates by eye."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from gossip_coverage_core.inputs.marks import Mark, Outline
from gossip_coverage_core.support.arrays import Floats

from .colours import ALARM, Colour
from .labels import Label

_BLUE, _GREEN, _PURPLE = (0.1, 0.3, 0.8), (0.07, 0.45, 0.22), (0.5, 0.17, 0.65)
_BROWN, _TEAL = (0.55, 0.3, 0.0), (0.0, 0.42, 0.47)
_MARKS: dict[str, tuple[str, float, Colour]] = {
    "refused": ("X", 90, ALARM),
    "dock": ("s", 110, _GREEN),
    "checkpoint": ("D", 55, _PURPLE),
    "start": ("o", 40, _BLUE),
}
"""The larger lie below, so that a robot that starts on its dock does not hide it."""
_OUTLINES: dict[str, tuple[str, str, Colour]] = {
    "zone": ("zone", "-", _BROWN),
    "room": ("room", "-.", _TEAL),
    "fault": ("scripted fault", "--", ALARM),
}
_ARROW = 0.22  # inches
_CROWD = 50
"""More marks of a kind are smaller, and starts that nobody typed then go unnamed."""


class NamedPlaces:
    """Draws as it is made. The axes' limits must be final."""

    def __init__(
        self, axes: Axes, xy: Floats, marks: Sequence[Mark], outlines: Sequence[Outline]
    ) -> None:
        self._axes = axes
        self.legend: dict[str, Artist] = {}
        self.labels: list[Label] = []
        """The most urgent first."""
        self._points = [np.empty((0, 2))]
        self._arrows: list[tuple[Floats, Floats]] = []
        marks = [mark for mark in marks if mark.typed or mark.vertex is not None]
        for kind in _MARKS:
            chosen = [m for m in marks if kind == ("refused" if m.vertex is None else m.kind)]
            if chosen:
                self._draw_marks(kind, chosen, xy)
            if kind == "checkpoint":  # There may be thousands of starts.
                for outline in outlines:
                    self._draw_outline(outline)

    def points(self) -> Floats:
        """What labels must not cover. Arrows are in inches, so lay the figure out first."""
        axes = self._axes
        metres_per_inch = axes.viewLim.width / axes.bbox.width * axes.figure.dpi
        tips = [points + 0.7 * _ARROW * metres_per_inch * ways for points, ways in self._arrows]
        return np.vstack([*self._points, *tips])

    def _draw_marks(self, kind: str, marks: Sequence[Mark], xy: Floats) -> None:
        axes, (shape, size, colour) = self._axes, _MARKS[kind]
        size *= min(1, _CROWD / len(marks)) ** 0.5
        given = np.array([m.typed[:2] if m.typed else xy[m.vertex] for m in marks], float)
        points = self._in_view(given)
        self._points.append(points)
        x, y = points.T
        self.legend[kind] = axes.scatter(
            x, y, size, marker=shape, color=colour, edgecolors="white", zorder=7, gid=kind
        )
        for mark, point, at in zip(marks, points, given, strict=True):
            is_true = kind != "refused" and np.array_equal(point, at)
            note = "" if is_true else f" ({at[0]:g}, {at[1]:g})"
            if kind != "start" or mark.typed or len(marks) <= _CROWD:
                self.labels.append(Label(mark.name, point, colour, note))
        headings = {k: m.typed[2] for k, m in enumerate(marks) if m.typed and len(m.typed) > 2}
        if headings:
            self._draw_headings(points[list(headings)], np.array([*headings.values()]), colour)
        if moves := [(p, m.moved_to) for m, p in zip(marks, points, strict=True) if m.moved_to]:
            self._draw_moves(np.array(moves))

    def _draw_headings(self, points: Floats, headings: Floats, colour: Colour) -> None:
        axes, ways = self._axes, np.transpose([np.cos(headings), np.sin(headings)])
        style: dict[str, Any] = {
            "units": "inches",
            "width": 0.022,
            "headwidth": 4,
            "headlength": 4.5,
        }
        style |= {"edgecolor": "white", "linewidth": 0.3}
        axes.quiver(*points.T, *ways.T, color=colour, scale=1 / _ARROW, zorder=6, **style)
        self._arrows.append((points, ways))

    def _draw_moves(self, moves: Floats) -> None:
        """(k, 2, 2): from where each place was typed, to where it counts."""
        lines = np.concatenate([moves, np.full((len(moves), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        line = Line2D(*lines.T, color=ALARM, linewidth=1.4, zorder=6, gid="moved")
        line.set(marker="o", markersize=5, markerfacecolor="white", markevery=(1, 3))
        self.legend["moved to the floor"] = self._axes.add_artist(line)
        self._points.append(moves[:, 1])

    def _draw_outline(self, outline: Outline) -> None:
        words, dashes, colour = _OUTLINES[outline.kind]
        corners = np.array(outline.corners, float)
        fill = (*colour, 0.0 if outline.kind == "room" else 0.12)
        patch = Polygon(corners, facecolor=fill, edgecolor=colour, linestyle=dashes, zorder=4)
        self.legend[words] = self._axes.add_artist(patch)
        middles = self._in_view((corners + np.roll(corners, 1, axis=0)) / 2)
        is_seen = self._axes.viewLim.overlaps(patch.get_path().get_extents())
        note = "" if is_seen else " (beyond the picture)"
        self.labels.append(Label(outline.name, middles[middles[:, 1].argmax()], colour, note))

    def _in_view(self, points: Floats) -> Floats:
        """What lies beyond the axes is drawn at their edge."""
        view = self._axes.viewLim
        margin = 0.01 * max(view.size)
        inside: Floats = points.clip(np.add(view.min, margin), np.subtract(view.max, margin))
        return inside
