"""Closed floor: doors that robots find shut, and areas that operators close. See docs/closures.md.

observed, ordered   the two sections: what robots have seen, and what operators have said
known               the two taken together, as the floor that is open
detector            turns what the robot sees into observed closures
barriers            names the closure that keeps the robot from a place
watch, evacuate, recheck, inspection    the duties
"""

from .detector import in_view
from .events import ClosureOrder, ClosuresChanged, Look, Saw
from .feature import ClosuresFeature, ClosuresStatus
from .observed import Observation, Observations

__all__ = [
    "ClosureOrder",
    "ClosuresChanged",
    "ClosuresFeature",
    "ClosuresStatus",
    "Look",
    "Observation",
    "Observations",
    "Saw",
    "in_view",
]
