"""How a robot knows the date, and whether to trust it. See docs/schedules.md.

events    what the host says
feature   answers the other features
"""

from .events import DATE_PERIOD, DateRead
from .feature import TimekeepingFeature

__all__ = ["DATE_PERIOD", "DateRead", "TimekeepingFeature"]
