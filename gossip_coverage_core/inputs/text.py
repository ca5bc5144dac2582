"""The one place that opens users' files, and decodes the text ones."""

import codecs
import difflib
import re
import reprlib
from collections.abc import Iterable
from pathlib import Path

from ..support.code_pages import WESTERN, encoding_of
from ..support.errors import InputError
from ..support.limits import Limit

UNDECODED = "\N{REPLACEMENT CHARACTER}"
BYTE_ORDER_MARK = "\ufeff"

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")

_BRIEF = reprlib.Repr()
"""It leaves out what lies deep in a value, where `repr` would exhaust the stack."""
_BRIEF.maxlevel = 3

_FENCE = re.compile(r"^ {0,3}(?:`{3,}|~{3,})[\w +.-]*$", re.MULTILINE)
_SETTING = re.compile(r"^[a-z_]+: +\S", re.MULTILINE)

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def nearest(word: str, options: Iterable[str]) -> str | None:
    """The option that `word` is most likely a slip for."""
    by_lower = {option.lower(): option for option in sorted(options)}
    matches = difflib.get_close_matches(word.lower()[:100], by_lower, n=1)
    return by_lower[matches[0]] if matches else None


def shown(value: object) -> str:
    """A user's value for a message: on one line, and short."""
    text = _BRIEF.repr(value) if isinstance(value, list | dict) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def check_file(path: Path, size: Limit) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file in it")
    if not path.exists():
        siblings = path.parent.iterdir() if path.parent.is_dir() else ()
        match = nearest(path.name, (sibling.name for sibling in siblings))
        fix = f"did you mean {path.with_name(match)}?" if match else "check the path"
        raise InputError(f"{path} does not exist; {fix}")
    if not path.is_file():
        raise InputError(f"{path} is a device or a pipe; save its content to a file")
    size.check(path.stat().st_size, path, "check that it is the right file")


def read_text(path: Path, size: Limit, *, code_pages: bool = False) -> str:
    """Unicode in any of its usual encodings, with line ends made `\\n` and no Markdown fence.

    Other bytes are read in the likeliest of the Windows `code_pages`, or else become UNDECODED.
    Those do no harm in a comment or a title, so callers decide.
    """
    check_file(path, size)
    data = path.read_bytes()
    if code_pages and unicode_encoding(data) == "utf-8":
        return _tidied(data.decode(encoding_of(path), WESTERN))
    return text_in(data)


def text_in(data: bytes) -> str:
    """As `read_text` gives it."""
    return _tidied(data.decode(unicode_encoding(data), "replace").removeprefix(BYTE_ORDER_MARK))


def _tidied(text: str) -> str:
    return _unfenced(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))


def _unfenced(text: str) -> str:
    """Blanks the fences, and any prose around a single block. Lines keep their numbers."""
    parts = _FENCE.split(text) if "```" in text or "~~~" in text else [text]
    if len(parts) == 3 and not _SETTING.search(parts[0] + parts[2]):
        return "\n" * parts[0].count("\n") + parts[1]
    return "".join(parts)


def check_decoded(text: str, path: Path, line: int) -> None:
    if UNDECODED in text:
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8")


def unicode_encoding(data: bytes) -> str:
    """It reads any byte order mark as a character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero half of its first character.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"
