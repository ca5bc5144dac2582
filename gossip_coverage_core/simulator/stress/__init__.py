"""Random fleets under random faults, then calm. A seed is all it takes to replay one.

Small fleets on drawn floors are judged by the guarantees, and large ones on maps also by service.
"""

from .large import floor_for_a_large_fleet, large_scenario
from .service import Service, run_shift
from .small import random_fleet, random_scenario
from .trial import run_trial

__all__ = [
    "Service",
    "floor_for_a_large_fleet",
    "large_scenario",
    "random_fleet",
    "random_scenario",
    "run_shift",
    "run_trial",
]
