"""The steps in which pages show the demand that a fleet has learnt."""

import numpy as np

from gossip_coverage_core.support.arrays import Floats

_QUIETEST, _BUSIEST = 1 / 4, 16  # As in web/colours.js.


def demand_steps(multipliers: Floats) -> Floats:
    """Each multiple of the mean, rounded to a power of two."""
    steps: Floats = 2.0 ** np.rint(np.log2(multipliers.clip(_QUIETEST, _BUSIEST)))
    return steps
