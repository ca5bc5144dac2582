"""The ids that callers give their tasks, and the numbers by which robots know those."""

import hashlib
import re

from ...support.errors import InputError
from ...support.terminal import printable

MAX_ID_CHARACTERS = 128


def check_id(text: str) -> str:
    if not 0 < len(text) <= MAX_ID_CHARACTERS:
        raise InputError(f"a task's id needs 1 to {MAX_ID_CHARACTERS} characters")
    if printable(text) != text or text.isspace():
        raise InputError("a task's id must be one line of printable text")
    if text in (".", ".."):
        raise InputError(f"a task's id cannot be {text!r}, which no URL can hold")
    return text


def task_number(task_id: str, attempt: int = 0) -> int:
    """A plain number stands for itself. Any other id is hashed to one of 2**62 above those in use.

    Robots take a number only once. So each new `attempt` at a task has a number of its own.
    """
    if not attempt and re.fullmatch("0|[1-9][0-9]{0,18}", task_id) and int(task_id) < 2**63:
        return int(task_id)
    digest = hashlib.sha256(f"{attempt} {task_id}".encode()).digest()
    return 2**62 | int.from_bytes(digest[:8], "little") >> 2
