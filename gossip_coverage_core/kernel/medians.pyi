from collections.abc import Sequence

from ..support.arrays import Floats, Vertices
from .network import Network
from .support import Budget

class MedianSearch:
    def __init__(self, network: Network, caps: Floats, most: int, seed: int) -> None: ...
    def improve(
        self, centers: Sequence[int], kicks: int, budget: Budget
    ) -> tuple[Vertices, float]: ...
