"""Closed floor: doors that robots find shut, and areas that operators close. See docs/closures.md.

observed, ordered   the two sections: what robots have seen, and what operators have said
dated               a third: orders that begin later, and when operators have opened areas
timed, advance      what those and zones' hours close just now, and how early to keep out
known               all these taken together, as the floor that is open
detector            turns what the robot sees into observed closures
barriers            names the closure that keeps the robot from a place
watch, evacuate, recheck, inspection    the duties
"""

from .detector import in_view
from .events import ClosureOrder, ClosuresChanged, LaterClosure, Look, Saw
from .feature import ClosuresFeature, ClosuresStatus
from .observed import Observation, Observations
from .timed import TimedClosure

__all__ = [
    "ClosureOrder",
    "ClosuresChanged",
    "ClosuresFeature",
    "ClosuresStatus",
    "LaterClosure",
    "Look",
    "Observation",
    "Observations",
    "Saw",
    "TimedClosure",
    "in_view",
]
