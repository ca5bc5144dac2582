"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Vertices = NDArray[np.int32]
"""Vertex ids. A region or territory is sorted and has no repeats; a path is in driving order."""

Owners = NDArray[np.int32]
"""A partition: the id of the robot that owns each vertex."""

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Corners = tuple[tuple[float, float], ...]
"""A polygon, in metres in the map frame."""
