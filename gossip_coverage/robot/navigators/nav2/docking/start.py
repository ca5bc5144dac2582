"""Where a robot is that starts on a dock, and so perhaps with no scans and no pose."""

import math

from gossip_coverage_core.scenario import Robot, Scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic.others import ON_DOCK

from ..settings import Settings

UNKNOWN_DOCK = (
    "it is on a dock, and cannot tell which: name it as one dock's robot in the scenario, or put "
    "its start on that dock"
)
_BESIDE = 1.0  # m from a dock, within which a start means that dock


def docked_start(
    scenario: Scenario, robot: Robot, settings: Settings, is_docked: bool | None
) -> Pose | None:
    """`is_docked` is what its base says, if anything. Without that, only the user's word counts."""
    docks = [dock for dock in scenario.docks if dock.robot in (None, robot.name)]
    start = Pose(*robot.pose) if robot.pose else None
    gaps = {dock.pose: math.dist(dock.pose[:2], start[:2]) for dock in docks} if start else {}
    nearest = min(gaps, key=gaps.__getitem__, default=None)
    if not is_docked:
        is_on_one = is_docked is None and nearest is not None and gaps[nearest] <= ON_DOCK
        return start if settings.set_initial_pose and is_on_one else None
    at_start = Pose(*nearest) if nearest and gaps[nearest] <= _BESIDE else None
    if settings.set_initial_pose and start:
        return at_start or start
    likely = [dock for dock in docks if dock.robot] or docks
    return Pose(*likely[0].pose) if len(likely) == 1 else at_start
