"""How a robot knows the date, and whether to trust it. See docs/schedules.md.

events      what the host says
own_clock   the robot's wall clock, and a steady time to measure all clocks against
readings    the hint by which robots show each other their clocks
vote        which clocks to believe
clocks      all that one robot knows of them
last_date   the section that remembers the date across a restart
feature     answers the other features, and tells people
"""

from .clocks import ClockStatus
from .events import DATE_PERIOD, DateRead
from .feature import TimekeepingFeature
from .own_clock import TOLERANCE

__all__ = ["DATE_PERIOD", "TOLERANCE", "ClockStatus", "DateRead", "TimekeepingFeature"]
