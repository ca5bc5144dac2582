"""What both simulators are told: the walls, and the paper's robot."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gossip_coverage_core.scenario import Robot, Scenario, floor_of
from gossip_coverage_core.site.floor import Raster
from gossip_coverage_core.site.floor.raster import OCCUPIED

# An Erratic base with a Hokuyo URG-04LX, in metres, radians and seconds.
LENGTH, WIDTH, RADIUS = 0.40, 0.37, 0.22
HEIGHT = 0.3
TURN_RATE = math.radians(40)
LIDAR_FIELD, LIDAR_BEAMS, LIDAR_RANGE, LIDAR_RATE = math.radians(240), 683, 5.6, 10
LIDAR_HEIGHT = 0.2
"""Below the top of the body, so that robots see each other."""
COMMAND_TIMEOUT = 0.5
"""The base stops when it has had no command for so long."""
WALL_HEIGHT = 0.6

Role = Literal["amcl", "perfect", "mirror"]
"""Odometry that drifts, odometry that is the true pose, or the image of a physical robot."""


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True)
class World:
    scenario: Scenario
    hil: bool = False
    """Physical robots are only mirrored, and the others are perfectly localised."""
    speedup: float = 1.0

    def role(self, robot: Robot) -> Role:
        if not self.hil:
            return "amcl"
        return "mirror" if robot.physical else "perfect"

    def model_name(self, robot: Robot) -> str:
        """Also the namespace of its topics."""
        return mirror_name(robot) if self.role(robot) == "mirror" else robot.name

    @property
    def driven(self) -> list[Robot]:
        """The robots that drive in the simulator."""
        return [robot for robot in self.scenario.robots if self.role(robot) != "mirror"]

    @property
    def outline(self) -> list[tuple[float, float]]:
        return outline(self.scenario.robot_radius)

    @property
    def walls(self) -> list[Box]:
        return _boxes(floor_of(self.scenario))


def outline(radius: float) -> list[tuple[float, float]]:
    """40 × 37 cm with the corners cut to the paper's radius of 22 cm, scaled to `radius`."""
    x, y = LENGTH / 2, WIDTH / 2
    corner = [(x, math.sqrt(RADIUS**2 - x**2)), (math.sqrt(RADIUS**2 - y**2), y)]
    left = corner + [(-a, b) for a, b in reversed(corner)]
    both = left + [(a, -b) for a, b in reversed(left)]
    return [(round(a * radius / RADIUS, 3), round(b * radius / RADIUS, 3)) for a, b in both]


def start_of(robot: Robot) -> tuple[float, float, float]:
    assert robot.pose is not None, "every robot on a map has one"
    return robot.pose


def turn_rate_of(robot: Robot) -> float:
    return robot.turn_rate or TURN_RATE


def mirror_name(robot: Robot) -> str:
    return f"{robot.name}_mirror"


def _boxes(raster: Raster) -> list[Box]:
    """They cover the occupied pixels exactly: runs along a row, joined while rows repeat them."""
    boxes = []
    begun: dict[tuple[int, int], int] = {}
    for row, pixels in enumerate([*raster.occupancy, np.empty(0)]):
        ends = np.flatnonzero(np.diff(pixels == OCCUPIED, prepend=False, append=False)).tolist()
        runs = {run: begun.pop(run, row) for run in zip(ends[::2], ends[1::2], strict=True)}
        boxes += [(left, bottom, right, row) for (left, right), bottom in begun.items()]
        begun = runs
    corners = raster.metres(np.array(boxes, dtype=float).reshape(-1, 2))
    return [Box(*box) for box in corners.reshape(-1, 4).round(6).tolist()]
