"""From an occupancy map to the graph that robots divide, and back to places on the floor."""

from .build import cover
from .floor import Floor
from .raster import Raster
from .zones import MaskZone, Polygon, Priority, Zone

__all__ = ["Floor", "MaskZone", "Polygon", "Priority", "Raster", "Zone", "cover"]
