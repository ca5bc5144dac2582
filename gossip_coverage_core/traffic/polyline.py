"""Lines on the floor, each a (k, 2) array of x, y in metres."""

import math

import numpy as np

from ..kernel import driving
from ..kernel import points as kernel
from ..support.arrays import Floats

SPACING = 0.05
"""m between the points of a route or a path. Nav2's pure pursuit fails on sparse paths."""

_HALF_CIRCLE = (
    math.pi / 2
)  # rad between an arc's chord and its start. No robot drives a longer one.

NO_POINTS: Floats = np.empty((0, 2))


def lengths(line: Floats) -> Floats:
    """How far along the line each of its points lies."""
    return driving.lengths(np.asarray(line, float))


def resample(line: Floats, spacing: float) -> Floats:
    """Evenly spaced points, at most `spacing` apart, with the same two ends."""
    along = lengths(line)
    return driving.spread_along(np.asarray(line, float), along, math.ceil(along[-1] / spacing))


def tangents(line: Floats) -> Floats:
    """At each of two or more points, from the one before it to the one after it."""
    padded = np.concatenate([line[:1], line, line[-1:]])
    spans: Floats = padded[2:] - padded[:-2]
    return spans


def gaps(points: Floats, line: Floats, limit: float = math.inf) -> Floats:
    """From each point to the nearest point of `line`. Infinite from `limit` on, which is faster."""
    return kernel.gaps(np.asarray(points, float), np.asarray(line, float), limit)


def gap(one: Floats, other: Floats) -> float:
    """Between the closest two points. Infinite where either has none."""
    return kernel.gap(np.asarray(one, float), np.asarray(other, float))


def bearing(start: Floats, end: Floats) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def angle_between(one: float, other: float) -> float:
    return abs(math.remainder(one - other, math.tau))


def step(place: Floats, heading: float, metres: float) -> Floats:
    there: Floats = place + metres * np.array([math.cos(heading), math.sin(heading)])
    return there


def straight(start: Floats, end: Floats) -> Floats:
    return resample(np.array([start, end]), SPACING)


def arcs(start: Floats, heading: float, ends: Floats, count: int) -> Floats:
    """(k, count, 2): points on the arc to each end that sets off along `heading`."""
    chords = ((ends - start) @ [1, 1j])[:, np.newaxis]
    off = np.angle(chords * np.exp(-1j * heading)).clip(-_HALF_CIRCLE, _HALF_CIRCLE)
    shares = np.arange(1, count + 1) / count
    ratios = shares * np.sinc(shares * off / math.pi) / np.sinc(off / math.pi)
    points = chords * ratios * np.exp(1j * off * (shares - 1))
    on_arcs: Floats = start + points[..., np.newaxis].view(float)
    return on_arcs
