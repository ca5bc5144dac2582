"""From a route to what a robot's controller is told, on a floor that it shares. No ROS.

`Errands` cuts a goal into routes and manoeuvres, and the `Pilot` turns those into jobs for Nav2.
Its `Driver` settles the right of way, its `ObstacleTracker` knows what is not on the map, its
`PoseCheck` how far off the localiser is, and `Steering` hands each path on in pieces that any
controller can keep to.
"""

from .driver import DriveResult
from .errands import Errand, Errands
from .obstacle_tracker import Costmap
from .peer import Peer
from .pilot import Ending, Nav2Job, Pilot
from .pose_check import PoseCheck, Scan
from .terrain import Terrain

__all__ = [
    "Costmap",
    "DriveResult",
    "Ending",
    "Errand",
    "Errands",
    "Nav2Job",
    "Peer",
    "Pilot",
    "PoseCheck",
    "Scan",
    "Terrain",
]
