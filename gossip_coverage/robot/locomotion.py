"""Between the agent and the navigator: drives the robot, and tells where it is and what it sees."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gossip_coverage_core.agent import Status, events
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.closures import ClosuresFeature
from gossip_coverage_core.features.localisation import LocalisationFeature, Localised, Lost
from gossip_coverage_core.site.pose import Pose

from ..ros.context import Context
from .navigators import Navigator
from .perception import Perception
from .radios.radio import Radio

_log = logging.getLogger(__name__)


class Locomotion:
    def __init__(
        self,
        context: Context,
        agent: Status,
        navigator: Navigator,
        radio: Radio,
        deliver: Callable[[events.Event], None],
    ) -> None:
        self._context, self._navigator, self._radio = context, navigator, radio
        self._deliver = deliver
        self._pose: Pose | None = None
        self._vertex = -1
        self._goals = Counter({"goals_started": 0, "goals_reached": 0, "goals_failed": 0})
        self._serve(agent)

    @property
    def figures(self) -> Mapping[str, object]:
        return {**self._goals, **self._navigator.figures}

    def follow(self, agent: Status) -> None:
        """Serves the agent that runs the context's new scenario. The robot has been halted."""
        if agent.robot.ros != self._agent.robot.ros:
            _log.warning("the robot has new `ros` keys, which take effect when its node restarts")
        self._navigator.take_up(self._context.scenario, agent.robot)
        self._serve(agent)
        self.keep_off_closed_areas()

    def update(self, now: float) -> None:
        self._track()
        since = self._navigator.lost_since
        if (since is not None) != self._agent.of(LocalisationFeature):
            self._deliver(Localised() if since is None else Lost(now - since))
        peers = self._context.roster.peers.copy()
        peers.pop(self._agent.robot.id, None)
        if result := self._navigator.update(now, peers):
            self._goals["goals_reached" if type(result) is events.Arrived else "goals_failed"] += 1
            self._deliver(result)
        self._announce(now)

    def drive(self, drive: events.Drive) -> None:
        route = self._context.places.route(drive, self._pose)
        self._goals["goals_started"] += 1
        self._navigator.follow(drive.goal, route, heading=drive.heading, dock=drive.dock)
        self._radio.outlet.path(route)

    def halt(self) -> None:
        self._navigator.cancel()
        self._radio.outlet.path(np.empty((0, 2)))

    def keep_off_closed_areas(self) -> None:
        if closures := self._agent.of(ClosuresFeature):
            self._navigator.keep_off([np.array(polygon) for polygon in closures.closed_areas])

    def look(self, edges: Sequence[int]) -> None:
        """An obstacle may have come between the robot and its vertex."""
        if self._pose:
            self._move_to(self._perception.locate(self._pose, afresh=True))
        self._deliver(self._perception.look(edges))

    def _serve(self, agent: Status) -> None:
        self._agent = agent
        self._perception = Perception(self._context, self._navigator, agent)
        if self._navigator.needs_beacons:
            self._radio.listen()

    def _track(self) -> None:
        pose = self._navigator.pose
        if pose is None or pose == self._pose or not all(map(math.isfinite, pose)):
            return
        self._pose = pose
        moved = self._move_to(self._perception.locate(pose))
        if moved and (seen := self._perception.look_around(self._vertex)).blocked:
            self._deliver(seen)

    def _move_to(self, vertex: int) -> bool:
        if vertex == self._vertex:
            return False
        self._vertex = vertex
        self._deliver(events.Moved(vertex))
        return True

    def _announce(self, now: float) -> None:
        if self._pose:
            robot, navigator = self._agent.robot, self._navigator
            beacon = Beacon(robot.id, robot.name, self._vertex, *self._pose, navigator.intent)
            self._radio.announce(now, beacon, navigator.beacon_period)
