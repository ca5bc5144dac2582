"""Working hours: outside them a robot rests, and keeps its territory. See docs/shifts.md.

feature  decides by the date whether the robot rests, and answers the other features
rest     the duty that takes it out of the way. Charging takes it to a dock
calls    looks for a silent neighbour where that would rest, as one of their clocks may be wrong
quiet    keeps robots that rest side by side from meeting all night
"""

from .feature import RestStatus, WorkingHoursFeature

__all__ = ["RestStatus", "WorkingHoursFeature"]
