import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Vertices

def in_sight(
    occupancy: NDArray[np.int8], spots: Floats, source: int, targets: Vertices, reach: float
) -> Vertices: ...
