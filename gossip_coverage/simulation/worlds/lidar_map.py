"""Maps for Nav2: the one that AMCL localises on, and the mask for its keep-out filter."""

from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from gossip_coverage_core.site.floor import Floor
from gossip_coverage_core.site.floor.raster import FREE, OCCUPIED, Raster

_BLACK, _GREY, _WHITE = np.uint8(0), np.uint8(205), np.uint8(254)


def write_lidar_map(raster: Raster, folder: Path) -> Path:
    """Keeps only the faces of obstacles, as SLAM would. Returns the map_server YAML.

    To AMCL's likelihood field, a beam that ends deep inside a filled obstacle fits as well as one
    that ends on its face, so the pose drifts toward it by up to half a metre.
    """
    occupied = raster.occupancy == OCCUPIED
    inside = ndimage.binary_erosion(occupied, np.ones((3, 3)), border_value=True)
    grey = np.where(raster.occupancy == FREE, _WHITE, _GREY)
    grey[occupied & ~inside] = _BLACK
    return _write(grey, raster, folder / "amcl_map.yaml")


def write_keep_out_mask(floor: Floor, folder: Path) -> Path | None:
    """The map_server YAML. None where there is no keep-out zone."""
    zones = floor.keep_out
    grey = np.where(zones, _BLACK, _WHITE)
    return _write(grey, floor, folder / "keepout_mask.yaml") if zones.any() else None


def _write(grey: NDArray[np.uint8], raster: Raster, file: Path) -> Path:
    image = file.with_suffix(".png")
    Image.fromarray(grey[::-1]).save(image)
    keys = {
        "image": image.name,
        "resolution": float(raster.resolution),
        "origin": [*map(float, raster.origin), 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    file.write_text(yaml.safe_dump(keys), encoding="utf-8")
    return file
