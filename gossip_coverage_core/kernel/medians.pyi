from collections.abc import Sequence

from ..support.arrays import Floats, Owners, Vertices
from .network import Network
from .support import Budget

class MedianSearch:
    def __init__(self, network: Network, caps: Floats, most: int, seed: int) -> None: ...
    def improve(
        self, centers: Sequence[int], kicks: int, budget: Budget
    ) -> tuple[Vertices, float]: ...

class PacedSearch(MedianSearch):
    def __init__(
        self, network: Network, entry_times: Floats, entry_paces: Floats, most: int, seed: int
    ) -> None: ...
    def set_paces(self, paces: Sequence[float]) -> None: ...

def race(network: Network, centers: Vertices, paces: Floats) -> tuple[Owners, Floats]: ...
