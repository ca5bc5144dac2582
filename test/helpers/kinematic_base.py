"""A robot's base under a model of Nav2, with no ROS: it runs the pilot's jobs and keeps a costmap.

It has the faults of the stock parameters. It is no test of Nav2: test/system runs the real one.
"""

import math

import numpy as np
from controllers import TURN_RATE, pursue

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Costmap, Ending

STEP = 0.1  # s
TOLERANCE = 0.25  # m and rad
PIXEL, WINDOW = 0.05, 60
BORDER = 120
"""Pixels round the map, in the grids that beams cross."""
BEARINGS, DEPTHS = np.radians(np.arange(-120, 121, 1.5)), np.arange(0.1, 5.6, 0.04)


class Base:
    def __init__(self, pose, shape, controller):
        self.pose, self.controller, self.yaw_tolerance = np.array(pose), controller, TOLERANCE
        self.marked = np.zeros(np.add(shape, 2 * BORDER), dtype=bool)
        self.jobs, self.stops, self.docks_short_by = [], 0, 0.0
        self.hits = self._obstacles = np.empty(0, complex)
        """Where the beams of the last scan ended, from the robot, along the map's axes."""
        self._speed = self._travelled = self._stalled = 0.0

    @property
    def located(self):
        return Pose(*self.pose)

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
        """`solid` has the `BORDER`. A beam that hits nothing clears nothing."""
        beams = np.outer(np.exp(1j * (BEARINGS + self.pose[2])), DEPTHS)
        spots = (complex(*self.pose[:2]) + beams) / PIXEL + BORDER * (1 + 1j)
        rows, columns = spots.imag.astype(int), spots.real.astype(int)
        hits = solid[rows, columns]
        count = hits.cumsum(axis=1)
        passed, first = (count == 0) & (count[:, -1:] > 0), hits & (count == 1)
        self.marked[rows[passed], columns[passed]] = False
        self.marked[rows[first], columns[first]] = True
        self.hits = beams[first]
        x, y = (self.pose[:2] / PIXEL).astype(int) + BORDER - WINDOW // 2
        window = self.marked[y : y + WINDOW, x : x + WINDOW].copy()
        self.marked[:] = False
        self.marked[y : y + WINDOW, x : x + WINDOW] = window
        origin = (x - BORDER) * PIXEL, (y - BORDER) * PIXEL
        frame = complex(*error[:2]) + complex(*self.pose[:2]) * (1 - np.exp(1j * error[2]))
        frame = Pose(frame.real, frame.imag, error[2])
        costmap = Costmap(window.astype(np.int8) * 100, origin, PIXEL, frame)
        self._obstacles = costmap.obstacles @ [1, 1j]
        return costmap

    def clear_costmap(self):
        self.marked[:], self._obstacles = False, self._obstacles[:0]

    def _follow_path(self, piece, pose):
        path = _seen_from(pose, piece.poses[:, :2] @ [1, 1j])
        if abs(path[-1]) < TOLERANCE:
            angle = math.remainder(piece.poses[-1, 2] - pose[2], math.tau)
            arrived = abs(angle) < self.yaw_tolerance
            return Ending("reached") if arrived else (0.0, math.copysign(TURN_RATE, angle))
        if command := self.controller(path, _seen_from(self.pose, self._obstacles)):
            return command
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
        return Ending("reached") if done else pursue(_seen_from(pose, complex(*dock.pose[:2])))

    def _undock_robot(self, _, pose):
        return self._backup(0.7 - self.docks_short_by, pose)


def _seen_from(pose, points):
    return (points - complex(*pose[:2])) * np.exp(-1j * pose[2])
