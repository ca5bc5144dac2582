"""What happens to a fleet from outside, at the times that the scenario gives.

script     schedules it all, and plays the faults and the tasks
operator   closes areas
changes    applies other scenarios
"""

from .script import Script

__all__ = ["Script"]
