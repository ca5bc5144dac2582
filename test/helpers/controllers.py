"""Models of Nav2's controllers. Each gives a speed and a turn rate, or None where it sees no way.

They take the path and the obstacles as the robot sees them: complex numbers, with x ahead.
"""

import math

import numpy as np

from gossip_coverage_core.traffic.polyline import gaps

RADIUS = 0.22
SPEED, TURN_RATE = 0.4, math.radians(40)


def xy(points):
    return np.ascontiguousarray(points, complex).reshape(-1, 1).view(float)


def pursue(target):
    bearing = np.angle(target)
    if abs(bearing) > 0.8:
        return 0.0, math.copysign(TURN_RATE, bearing)
    curvature = 2 * math.sin(bearing) / abs(target)
    speed = min(SPEED, TURN_RATE / max(abs(curvature), 1e-6))
    return speed, speed * curvature


class Pursuit:
    """A `lookahead` of 0.3 m keeps to the path. With 2 m it cuts every corner that it is given."""

    def __init__(self, lookahead):
        self._lookahead = lookahead

    def __call__(self, path, obstacles):
        nearest = int(np.argmin(abs(path)))
        beyond = np.flatnonzero(abs(path[nearest:]) >= self._lookahead)
        speed, turn = pursue(path[nearest + beyond[0] if len(beyond) else -1])
        return None if speed and (abs(obstacles - 0.1) < RADIUS).any() else (speed, turn)


class Sampling:
    """As stock DWB: of all arcs that last 1.7 s, the one that ends nearest to path and goal.

    So it slows down for a short path, and cuts across a bend to the part beyond.
    """

    _INSCRIBED = 0.195  # m. It minds no more of the robot's outline.
    _COMMANDS = np.mgrid[0:SPEED:12j, -TURN_RATE:TURN_RATE:21j].reshape(2, -1)
    _TIMES = np.linspace(0.34, 1.7, 5)[:, np.newaxis]
    _TURNS = _COMMANDS[1] * _TIMES
    _ARCS = _COMMANDS[0] * _TIMES * np.sinc(_TURNS / math.tau) * np.exp(0.5j * _TURNS)
    _NOSES = _ARCS[-1] + 0.1 * np.exp(1j * _TURNS[-1])

    def __call__(self, path, obstacles):
        room = gaps(xy(self._ARCS), xy(obstacles), 0.7).reshape(self._ARCS.shape)
        ends, goal = self._ARCS[-1], path[-1]
        cost = 16 * (gaps(xy(ends), xy(path)) + gaps(xy(self._NOSES), xy(path)))
        cost += 12 * (abs(ends - goal) + abs(self._NOSES - goal - 0.1 * goal / abs(goal)))
        cost += 5 * np.exp(-3 * (room[-1] - self._INSCRIBED))
        cost[room.min(axis=0) < self._INSCRIBED] = math.inf
        return tuple(self._COMMANDS[:, cost.argmin()]) if cost.min() < math.inf else None
