"""`tasks.learn`: territories follow where tasks come from. See docs/demand.md.

The feature only says which tasks stand for the demand. `KnownFloor` holds the φ that they make.

known_demand  the section: the latest tasks, and those that the fleet goes by
changes       whether the latest tasks call for a new estimate
"""

from .feature import DemandFeature
from .known_demand import Demand

__all__ = ["Demand", "DemandFeature"]
