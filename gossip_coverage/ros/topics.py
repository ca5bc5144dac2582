"""Topic names. Launch files import this, so it imports nothing.

The names are absolute and carry the robot's name, so that the fleet finds a robot whatever its
namespace. Only a robot's services, and the topics of its Nav2, are relative.
"""

MAP_FRAME = "map"
KEEP_OUT_FILTER = "coverage_keepout"
"""The costmap filter that our launch files add to Nav2."""

# Frames, as bytes.
BEACONS = "/gossip/beacons"
ROLL_CALL = "/gossip/_beacons/roll_call"
RELAY = "/gossip/relay"
SOLVE = "/gossip/solve"
EDITIONS = "/gossip/_editions"

# From people to the fleet, and back.
TASK = "/gossip/task"
REQUEST = "/gossip/request"
TASK_REPORTS = "/gossip/task_reports"
ROBOTS = "/gossip/robots"
EVENTS = "/gossip/events"
CENTRAL = "/gossip/_central"
DIAGNOSTICS = "/diagnostics"

# From the monitor.
STATUS = "/gossip/status"
MAP = "/gossip/map"
TERRITORIES = "/gossip/territories"
MARKERS = "/gossip/markers"
IDLENESS = "/gossip/idleness"
OUTLINE = "/gossip/outline"

# To the monitor.
CLICK = "/gossip/click"


def beacons_in(column: int, row: int) -> str:
    """Of the robots in one area. The underscore hides it from `ros2 topic list`."""
    return f"/gossip/_beacons/x{column}_y{row}".replace("-", "m")


def inbox(robot: str) -> str:
    """Frames from other robots."""
    return f"/gossip/{robot}/inbox"


def from_broker(robot: str) -> str:
    """Links that fired, and the solver's answers."""
    return f"/gossip/{robot}/from_broker"


def territory(robot: str) -> str:
    return f"/gossip/{robot}/territory"


def path(robot: str) -> str:
    return f"/gossip/{robot}/path"


def sim_path(robot: str) -> str:
    """What a built-in robot is to follow."""
    return f"/sim/{robot}/path"


def sim_pose(robot: str) -> str:
    return f"/sim/{robot}/pose"
