"""Reads a map's image as map_server sees it: 8-bit grey, and where it is not opaque."""

import logging
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..site.floor.raster import bands
from ..support.arrays import Mask
from ..support.errors import InputError
from ..support.lazy import pillow
from ..support.limits import IMAGE_BYTES, PIXELS
from .text import check_file

if TYPE_CHECKING:
    from PIL.Image import Image

log = logging.getLogger(__name__)

Grey = NDArray[np.uint8]

_FORMATS = ("PNG", "BMP", "PPM", "JPEG", "GIF", "TIFF")
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_PGM_HEADER = re.compile(rb"P([25])" + (_GAP + rb"(\d{1,10})") * 3 + rb"\s")
_LUMA = np.array([299, 587, 114], dtype=np.uint32)
"""The weights of red, green and blue in thousandths (Rec. 601), as map_server has them."""
_TOO_LARGE = "crop it, or save it at a coarser resolution"


def read_image(path: Path) -> tuple[Grey, Mask | None]:
    """Grey levels with row 0 on top, and which pixels are see-through, if any can be."""
    check_file(path, IMAGE_BYTES)
    try:
        with path.open("rb") as file:
            header = _PGM_HEADER.match(file.read(2**16))
        return (_read_pgm(path, header), None) if header else _read_with_pillow(path)
    except InputError:
        raise
    except pillow.DecompressionBombError:
        raise PIXELS.exceeded(path, _TOO_LARGE) from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(
            f"cannot read the image {path} ({error}); save it again as PGM, PNG or BMP"
        ) from None


def _read_pgm(path: Path, header: re.Match[bytes]) -> Grey:
    """Pillow reads ASCII and scales odd white levels only in versions after Ubuntu 22.04's."""
    kind, width, height, white = map(int, header.groups())
    count = width * height
    PIXELS.check(count, path, _TOO_LARGE)
    if not count or not 0 < white < 2**16:
        raise ValueError(f"its header gives {width} x {height} pixels up to {white}")
    if kind == 5 and white not in (255, 65535):
        log.warning("%s: map_server may misread a white level of %d; save with 255", path, white)
    if kind == 5:
        values = np.fromfile(path, ">u2" if white > 255 else "u1", count, offset=header.end())
    else:
        body = re.sub(rb"#[^\r\n]*", b"", path.read_bytes()[header.end() :]).strip()
        if body.translate(None, b"0123456789 \t\r\n"):
            raise ValueError("it holds more than whole numbers")
        values = np.fromstring(body, dtype=np.uint16, sep=" ")[:count]
    if len(values) < count:
        raise ValueError(f"it ends after {len(values):,} of {count:,} pixels")
    return _to_8_bits(values.reshape(height, width), white)


def _read_with_pillow(path: Path) -> tuple[Grey, Mask | None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pillow.DecompressionBombWarning)
        with pillow.open(path, formats=_FORMATS) as image:
            PIXELS.check(image.width * image.height, path, _TOO_LARGE)
            image.load()  # NumPy 1.21 would swallow an error in this.
            clear = image.info.get("transparency")
            if image.mode.startswith("I"):
                deep = np.asarray(image)
                return _to_8_bits(deep, 2**16 - 1), None if clear is None else deep == clear
            if image.mode == "L" and clear is None:
                return np.asarray(image), None
            grey, see_through = _from_colour(image)
            return grey, see_through if clear is not None or "A" in image.getbands() else None


def _from_colour(image: "Image") -> tuple[Grey, Mask]:
    shape = image.height, image.width
    grey, see_through = np.empty(shape, dtype=np.uint8), np.empty(shape, dtype=bool)
    for rows in bands(shape):
        rgba = np.asarray(image.crop((0, rows.start, image.width, rows.stop)).convert("RGBA"))
        # It rounds to 16 bits, and from there down to 8.
        grey[rows] = (rgba[..., :3] @ _LUMA * 257 + 500) // 257_000
        see_through[rows] = rgba[..., 3] < 255
    return grey, see_through


def _to_8_bits(values: NDArray[np.integer], white: int) -> Grey:
    """By way of 16 bits and then rounding down, as GraphicsMagick does for map_server."""
    levels = (np.rint(np.arange(white + 1) * (65535 / white)) // 257).astype(np.uint8)
    grey = np.empty(values.shape, dtype=np.uint8)
    for rows in bands(values.shape):
        grey[rows] = levels.take(values[rows], mode="clip")
    return grey
