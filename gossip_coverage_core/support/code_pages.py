"""Tells which Windows code page a text is in, by how odd it looks in each.

A file does not say, and often holds only a word or two to go by. That is too little for the
statistical detectors, so this asks only which reading could be words at all.
"""

import codecs
import logging
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from pathlib import Path

log = logging.getLogger(__name__)

WESTERN = "gossip-coverage-cp1252"
"""An error handler that reads stray bytes as cp1252, as in a file edited on two systems."""

_SAMPLE_BYTES = 100_000
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SIGNS = "\xa0°µ²³€£§©®±×·–—‘’“”„«»…№"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(WESTERN, _as_western)


def _odd_letters(word: str) -> int:
    """Signs inside a word, and capitals after small letters."""
    core = word.strip(_SIGNS.replace("³", "").replace("£", ""))
    signs = sum(not (letter.isalpha() or letter in "\xa0’–") for letter in core)
    return signs + (not (core.isupper() or core[1:] == core[1:].lower()))


def _odd_in_latin(word: str) -> int:
    """Accents are sprinkled among plain letters."""
    runs = re.findall(r"[^A-Za-z]+", word.strip(_SIGNS))
    plain = any(map(str.isascii, word))
    return _odd_letters(word) + sum(max(len(run) - (3 if plain else 1), 0) for run in runs)


def _odd_in_alphabet(word: str) -> int:
    """Cyrillic and Greek words hold no Latin letters."""
    return _odd_letters(word) + sum(map(str.isascii, word))


def _odd_in_two_bytes(page: str, usual: tuple[tuple[int, int], ...], word: str) -> float:
    """Everyday characters have their first byte in the `usual` ranges."""
    codes = [letter.encode(page, "replace") for letter in word if not letter.isascii()]
    least_second = 0xA1 if page in ("cp949", "gbk") else 0
    rare = sum(
        not (code[-1] >= least_second and any(low <= code[0] <= high for low, high in usual))
        for code in codes
    )
    # Chinese often reads as Korean of rare syllables, and Korean always as Chinese.
    doubt = sum(map(_is_rare_hangul, word)) if page == "cp949" else len(codes) / 5
    return 2 * rare + doubt


def _is_rare_hangul(letter: str) -> bool:
    """It has a doubled consonant, an unusual vowel or an unusual ending."""
    return bool(re.search("[ᄁᄄᄈᄊ쨰ᅫᅬᅰᅱᅲᆩᆪᆬᆭᆰ-ᆶᆹᆻᆽ-ᇂ]", unicodedata.normalize("NFD", letter)))


_ODDNESS: dict[str, Callable[[str], float]] = {
    "utf-8": _odd_in_latin,
    "cp1250": _odd_in_latin,
    "cp1251": _odd_in_alphabet,
    "cp932": partial(_odd_in_two_bytes, "cp932", ((0x81, 0x83), (0x88, 0x9F))),
    "cp949": partial(_odd_in_two_bytes, "cp949", ((0xA1, 0xA3), (0xB0, 0xC8))),
    "gbk": partial(_odd_in_two_bytes, "gbk", ((0xA1, 0xA3), (0xA8, 0xA8), (0xB0, 0xD7))),
    "cp950": partial(_odd_in_two_bytes, "cp950", ((0xA1, 0xC6),)),
}
"""The first wins a tie. With the handler WESTERN, utf-8 stands for cp1252."""


def encoding_of(path: Path) -> str:
    """utf-8-sig, or else a code page, with a warning. Decode with the error handler WESTERN."""
    sample = bytearray()
    with path.open("rb") as file:
        for line in file:
            if not line.isascii() and len(sample) < _SAMPLE_BYTES:
                sample += line
    try:
        sample.decode()
    except UnicodeDecodeError:
        return _likeliest(path, bytes(sample))
    return "utf-8-sig"


def _likeliest(path: Path, sample: bytes) -> str:
    def words(page: str) -> list[str]:
        text = sample.decode(page, WESTERN if page == "utf-8" else "replace").lstrip("\ufeff")
        return [word for word in _WORD.findall(text[:_SAMPLE_BYTES]) if not word.isascii()]

    page = min(_ODDNESS, key=lambda page: sum(map(_ODDNESS[page], words(page))))
    log.warning(
        "%s is not UTF-8, and is read as the Windows code page %s, which gives %r; "
        "if that is wrong, save it as UTF-8",
        *(path, page.replace("utf-8", "cp1252"), " ".join(words(page)[:3])[:40]),
    )
    return page.replace("utf-8", "utf-8-sig")
