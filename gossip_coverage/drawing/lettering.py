"""Users' text in Matplotlib figures."""

import logging
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from matplotlib import font_manager, get_cachedir, get_data_path
from matplotlib.font_manager import FontProperties

from gossip_coverage_core.support.terminal import printable

log = logging.getLogger(__name__)

_FONTS = Path(get_data_path(), "fonts", "ttf")


class Lettering(NamedTuple):
    text: str
    font: FontProperties


def lettering(text: str, size: float, most: int, *, bold: bool = False) -> Lettering:
    """One line of about `most` letters, not read as mathematics, in a font that has them all.

    Letters that no installed font has are written as escapes, so that two names still differ.
    """
    usual = str(_FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))
    text = printable(text)
    installed = sorted(font_manager.fontManager.ttflist, key=_plainness)
    files = [usual, *(font.fname for font in installed if "Last Resort" not in font.name)]
    file = next((file for file in files if _letters(file).issuperset(text)), None)
    if file is None:
        _warn_of_missing_font()
        file = usual
        text = "".join(c if c in _letters(usual) else ascii(c)[1:-1] for c in text)
    font = FontProperties(fname=file, size=size)
    return Lettering(_shortened(text, most).replace("$", r"\$"), font)


def _shortened(text: str, most: int) -> str:
    """Names often differ only at the end. A Chinese or Japanese letter is as wide as two."""
    if any(unicodedata.east_asian_width(letter) in ("W", "F") for letter in text):
        most //= 2
    return text if len(text) <= most else f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"


def _plainness(font: font_manager.FontEntry) -> tuple[bool, bool, str]:
    return font.style != "normal", font.weight not in (400, "normal"), font.fname


@lru_cache(8)
def _letters(file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, font_manager.get_font(file).get_charmap()))
    except (OSError, RuntimeError):  # Matplotlib's list of fonts outlives their files.
        return frozenset()


@cache
def _warn_of_missing_font() -> None:
    log.warning(
        "no font has the letters of some names, so the picture shows their codes; install one, "
        "such as fonts-noto-cjk, and delete the font list in %s",
        get_cachedir(),
    )
