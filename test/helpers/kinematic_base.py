"""A robot's base under a model of Nav2, with no ROS: it runs the pilot's jobs and keeps a costmap.

It has the faults of the stock parameters. It is no test of Nav2: test/system runs the real one.
"""

import math

import numpy as np

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Costmap, Ending

RADIUS, STEP = 0.22, 0.1
SPEED, TURN_RATE = 0.4, math.radians(40)
TOLERANCE = 0.25  # m and rad
PIXEL, WINDOW = 0.05, 60
BEARINGS, DEPTHS = np.radians(np.arange(-120, 121, 1.5)), np.arange(0.1, 3.0, 0.04)


class Base:
    """`lookahead` of 0.3 m is tight pure pursuit. With 2 m it cuts corners, as DWB does."""

    def __init__(self, pose, shape, lookahead):
        self.pose, self.lookahead, self.yaw_tolerance = np.array(pose), lookahead, TOLERANCE
        self.marked = np.zeros(np.add(shape, 2 * WINDOW), dtype=bool)
        self.jobs, self.stops, self.docks_short_by = [], 0, 0.0
        self._speed = self._travelled = self._stalled = 0.0

    def run(self, job, error):
        """One step. The robot believes itself to be `error` off its true pose."""
        if job and job not in self.jobs[-1:]:
            self.jobs.append(job)
            self._travelled = self._stalled = 0.0
        speed = turn = 0.0
        if job and job.ending is None:
            command = getattr(self, f"_{job.action}")(job.goal, self.pose + error)
            if isinstance(command, Ending):
                job.ending = command
            else:
                speed, turn = command
        self.stops += bool(self._speed and not speed)
        self._speed, yaw = speed, self.pose[2]
        self._travelled += STEP * (abs(speed) or abs(turn))
        self.pose += STEP * np.array([speed * math.cos(yaw), speed * math.sin(yaw), turn])

    def scan(self, solid, error):
        """A beam that hits nothing clears nothing."""
        beams = complex(*self.pose[:2]) + np.outer(np.exp(1j * (BEARINGS + self.pose[2])), DEPTHS)
        rows, columns = ((part / PIXEL).astype(int) + WINDOW for part in (beams.imag, beams.real))
        hits = np.pad(solid, WINDOW)[rows, columns]
        passed = (hits.cumsum(axis=1) == 0) & hits.any(axis=1, keepdims=True)
        self.marked[rows[passed], columns[passed]] = False
        first = hits & (hits.cumsum(axis=1) == 1)
        self.marked[rows[first], columns[first]] = True
        x, y = (self.pose[:2] / PIXEL).astype(int) + WINDOW // 2
        window = self.marked[y : y + WINDOW, x : x + WINDOW].copy()
        self.marked[:] = False
        self.marked[y : y + WINDOW, x : x + WINDOW] = window
        origin = (x - WINDOW) * PIXEL, (y - WINDOW) * PIXEL
        return Costmap(window.astype(np.int8) * 100, origin, PIXEL, Pose(*error))

    def _follow_path(self, order, pose):
        distances = np.linalg.norm(order.poses[:, :2] - pose[:2], axis=1)
        if distances[-1] < TOLERANCE:
            angle = math.remainder(order.poses[-1, 2] - pose[2], math.tau)
            arrived = abs(angle) < self.yaw_tolerance
            return Ending("reached") if arrived else (0.0, math.copysign(TURN_RATE, angle))
        nearest = int(np.argmin(distances))
        beyond = np.flatnonzero(distances[nearest:] >= self.lookahead)
        speed, turn = _pursue(pose, order.poses[nearest + beyond[0] if len(beyond) else -1])
        if not speed or self._is_clear(0.1):
            return speed, turn
        self._stalled += STEP
        return Ending("failed", "code 104") if self._stalled > 0.3 else (0.0, 0.0)

    def _backup(self, metres, _):
        return Ending("reached") if self._travelled >= metres else (-0.1, 0.0)

    def _drive_on_heading(self, metres, _):
        return Ending("reached") if self._travelled >= metres else (0.1, 0.0)

    def _spin(self, angle, _):
        done = self._travelled >= abs(angle)
        return Ending("reached") if done else (0.0, math.copysign(TURN_RATE, angle))

    def _dock_robot(self, dock, pose):
        done = math.dist(pose[:2], dock.pose[:2]) < 0.05 + self.docks_short_by
        return Ending("reached") if done else _pursue(pose, dock.pose)

    def _undock_robot(self, _, pose):
        return self._backup(0.7 - self.docks_short_by, pose)

    def _is_clear(self, ahead):
        place = complex(*self.pose[:2]) + ahead * np.exp(1j * self.pose[2])
        x, y = int(place.real / PIXEL) + WINDOW, int(place.imag / PIXEL) + WINDOW
        near = np.argwhere(self.marked[y - 5 : y + 6, x - 5 : x + 6]) - 5
        return not (np.hypot(*near.T) * PIXEL < RADIUS).any()


def _pursue(pose, target):
    dx, dy = target[:2] - pose[:2]
    bearing = math.remainder(math.atan2(dy, dx) - pose[2], math.tau)
    if abs(bearing) > 0.8:
        return 0.0, math.copysign(TURN_RATE, bearing)
    curvature = 2 * math.sin(bearing) / math.hypot(dx, dy)
    speed = min(SPEED, TURN_RATE / max(abs(curvature), 1e-6))
    return speed, speed * curvature
