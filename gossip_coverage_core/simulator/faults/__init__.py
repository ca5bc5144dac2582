"""What goes wrong for a simulated robot. `script` plays the faults that have a time.

radio   frames, and the solver's answers
work    background jobs, actions and drives
lost    a wrong pose
"""

from .lost import Localisers
from .radio import FaultInjector
from .work import WorkFaults

__all__ = ["FaultInjector", "Localisers", "WorkFaults"]
