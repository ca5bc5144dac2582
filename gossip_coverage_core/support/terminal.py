"""Text that others wrote, made safe to show on a terminal or in a log."""

import re

_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f"  # Control codes, C0 and C1.
    r"\u2028\u2029"  # Line and paragraph separators.
    r"\u202a-\u202e\u2066-\u2069"  # These reorder the text that follows them.
    r"\ud800-\udfff]"  # Lone surrogates, which UTF-8 cannot encode.
)


def printable(text: str) -> str:
    """The text as one line, with control characters written as Python escapes them."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
