"""How often to visit floor of each priority: in proportion to the priority's square root.

That minimises the mean idleness, weighted by priority.

A round is several laps. The floor with the highest priority is in each, and the floor with the
lowest in just one, so that no wait is longer than a round.
"""

import numpy as np

from ....graphs.graph import Graph
from ....site.floor import Floor
from ....support.arrays import Floats, Vertices

_MOST_LAPS = 8
_WORTH_A_SECOND_VISIT = 1.2
"""As a multiple of the lowest priority's root."""


def priorities_of(graph: Graph, floor: Floor | None) -> Floats:
    """φ for a unit of floor. On a map φ is also an area, and a small cell needs watching too."""
    return graph.phi if floor is None else graph.phi / floor.pixel_counts


def visits_per_round(priorities: Floats) -> Floats:
    rate = np.sqrt(priorities / priorities.min())
    rate *= min(1.0, _MOST_LAPS / rate.max())
    return np.where(rate < _WORTH_A_SECOND_VISIT, 1, np.maximum(np.rint(rate), 2))


def laps(order: Vertices, visits: Floats) -> list[Vertices]:
    """The vertices of each lap. `order` tours them all once; `visits` is how often each is due.

    A lap takes a stretch of that tour from each priority, so that its share lies together.
    """
    count = int(visits.max())
    phase = np.empty(order.size)
    for level in np.unique(visits):
        alike = visits == level
        phase[alike] = np.arange(alike.sum()) / alike.sum()
    made = [np.floor(lap * visits / count + phase) for lap in range(count + 1)]
    return [order[made[lap + 1] > made[lap]] for lap in range(count)]
