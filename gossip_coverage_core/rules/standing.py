"""What two territories cost as they stand."""

import math

from ..graphs.graph import Graph
from ..graphs.paths import subgraph
from ..kernel.centroid import CentroidSearch
from ..kernel.support import TOLERANCE, Budget
from .split import NO_CENTER, Regions, Speeds, Split

# A region of up to this many vertices gets its true centroid whatever the budget: it takes a
# millisecond or two, and spares most callers a cost that is only an estimate.
SMALL_REGION = 1500


class Standing:
    """The searches for two regions' centroids, which can stop early and go on later."""

    def __init__(self, graph: Graph, regions: Regions, speeds: Speeds) -> None:
        self.regions = regions
        self._speeds = speeds
        smaller_first = sorted(range(2), key=lambda side: len(regions[side]))
        self._searches = {
            side: CentroidSearch(subgraph(graph, regions[side]))
            for side in smaller_first
            if len(regions[side])
        }

    def is_connected(self, side: int) -> bool:
        return side not in self._searches or self._searches[side].cost < math.inf

    def floor(self) -> float:
        """No choice of centres costs less."""
        return sum(search.floor / self._speeds[side] for side, search in self._searches.items())

    def refine(self, budget: Budget, rival: float = math.inf) -> Split:
        """Searches until the centroids are found, or `floor` is clearly above a rival's cost."""
        centers, cost, exact = [NO_CENTER, NO_CENTER], 0.0, True
        for place, (side, search) in enumerate(self._searches.items()):
            speed = self._speeds[side]
            # Only the second search can tell how much of the rival's cost is left for it.
            can_stop = place == 1 and exact and cost < math.inf
            enough = (rival * (1 + 2 * TOLERANCE) - cost) * speed if can_stop else math.inf
            small = len(self.regions[side]) <= SMALL_REGION
            exact &= search.run(Budget() if small else budget, enough)
            centers[side] = search.center
            cost += search.cost / speed
        return Split(self.regions, (centers[0], centers[1]), cost, exact)


def as_they_stand(graph: Graph, regions: Regions, speeds: Speeds) -> Split:
    return Standing(graph, regions, speeds).refine(Budget())
