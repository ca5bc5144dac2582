"""How a coverage node drives its robot. Positions are metres and radians in the map frame."""

from __future__ import annotations

import importlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gossip_coverage_core.agent.events import Arrived, DriveFailed
from gossip_coverage_core.scenario import Dock, Robot, Scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.traffic import Peer

if TYPE_CHECKING:
    from rclpy.node import Node

NAVIGATORS = {"builtin": "BuiltinNavigator", "nav2": "Nav2Navigator"}
"""The class in each module of this package that the `navigator` parameter can name."""


class Navigator(ABC):
    """Every call comes from the node's executor thread, and none but `close` may block."""

    needs_beacons = False
    """Whether `update` needs the other robots. Listening to their beacons costs CPU."""

    beacon_period = 1.0
    """Seconds between beacons at most. A new vertex or a new `intent` is announced at once."""

    @property
    @abstractmethod
    def pose(self) -> Pose | None:
        """Where the robot is. None until it is localised."""

    @property
    def lost_since(self) -> float | None:
        """While `pose` is known to be wrong, when it was last right, on the clock of `update`."""
        return None

    @property
    def intent(self) -> bytes:
        """Up to 512 bytes that this robot's beacons carry to the other robots' navigators."""
        return b""

    @property
    def problem(self) -> str | None:
        """What keeps the robot from driving, for /diagnostics."""
        return None

    @property
    def figures(self) -> Mapping[str, object]:
        """More values for /diagnostics."""
        return {}

    @abstractmethod
    def follow(
        self, goal: int, route: Floats, *, heading: float | None = None, dock: Dock | None = None
    ) -> None:
        """Drop any earlier goal and drive along `route`, a (k, 2) polyline with k >= 1.

        It starts at the robot's vertex, which is near the robot and may be behind it. It may cross
        itself, double back or be a loop, and is driven in order. The robot ends facing `heading`,
        or on `dock`, at whose vertex the route then ends. A robot that is on a dock leaves it
        first. A navigator that is not ready keeps the goal until it is.
        """

    @abstractmethod
    def cancel(self) -> None:
        """Drop the goal, which then has no result, and stand still."""

    @abstractmethod
    def update(self, now: float, peers: Mapping[int, Peer]) -> Arrived | DriveFailed | None:
        """Called ten times a second of the node's clock. Returns each goal's result once.

        `now` counts the seconds of that clock from the node's start, and never steps back.
        """

    def look(self, segments: Floats) -> NDArray[np.int8]:
        """What the robot sees of each of (k, 2, 2) edges near it.

        1 where it cannot get from one end to the other, even by a swerve. 0 where the way is seen
        to be clear. -1 where it cannot tell, or a robot of the fleet is there.
        """
        return np.full(len(segments), -1, dtype=np.int8)

    def keep_off(self, polygons: Sequence[Floats]) -> None:  # noqa: B027
        """Replaces the areas that the robot may leave but not enter, each (k, 2) corners."""

    def note_charger(self) -> None:  # noqa: B027
        """The battery says that the robot is on a charger, which the scenario may have lost."""

    def take_up(self, scenario: Scenario, robot: Robot) -> None:  # noqa: B027
        """A new scenario on the same graph, after `cancel`. What it knows of its pose stays."""

    def close(self) -> None:
        """Stop the robot before the process ends. ROS still works, but the node spins no more."""
        self.cancel()


def make_navigator(kind: str, node: Node, scenario: Scenario, robot: Robot) -> Navigator:
    """Imports only the navigator that is asked for, as each needs ROS packages of its own.

    A navigator may add parameters and topics to `node`. A guest's `robot.pose` is None.
    """
    module = importlib.import_module(f"{__name__}.{kind}")
    navigator: Navigator = getattr(module, NAVIGATORS[kind])(node, scenario, robot)
    return navigator
