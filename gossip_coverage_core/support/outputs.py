"""Files that this package writes, and may later read again."""

import codecs
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from .code_pages import WESTERN, encoding_of
from .errors import InputError

DAMAGE = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)
"""What using JSON of the wrong shape can raise."""


def prepare_output(path: Path, signature: bytes, kind: str) -> None:
    """Makes the folder, and refuses a path that holds anything but an earlier output of this kind.

    Such an output has `signature` in its first kilobyte.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder: give a file name for the {kind}")
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(1024)
        if start and signature not in start:
            raise InputError(f"{path} exists and is not a {kind}: choose another name")
    path.parent.mkdir(parents=True, exist_ok=True)


@contextmanager
def new_file(path: Path, text: str, mode: int = 0o666) -> Iterator[None]:
    """Never replaces a file. The new one goes again if writing it fails, or the block does."""
    file = open(path, "x", encoding="utf-8", opener=partial(os.open, mode=mode))  # noqa: SIM115
    try:
        with file:
            file.write(text)
        yield
    except BaseException:
        path.unlink()
        raise


def open_text(path: Path, kind: str) -> TextIO:
    """Also opens a file that an editor or a Windows shell saved again in its own encoding."""
    if not path.is_file():
        raise InputError(f"there is no file {path}: give the path of a {kind}")
    with path.open("rb") as file:
        wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    if wide:
        return path.open(encoding="utf-16", errors="replace")
    return path.open(encoding=encoding_of(path), errors=WESTERN)


def check_format(text: str, path: str | Path, name: str, version: int) -> dict[str, Any]:
    """The JSON object in `text`, if it is in the format `name` and no newer than `version`."""
    foreign = f"{path} is not a {name} file, or is damaged"
    try:
        fields: dict[str, Any] = json.loads(text)
        ours, newer = fields["format"] == name, fields["version"] > version
    except json.JSONDecodeError as error:
        raise InputError(f"{foreign} ({error}): check the path and that place") from None
    except DAMAGE:
        ours = newer = False
    if not ours:
        raise InputError(f"{foreign}: check the path")
    if newer:
        raise InputError(
            f"{path} has format version {fields['version']}, and this program reads up to "
            f"{version}: update gossip_coverage"
        )
    return fields
