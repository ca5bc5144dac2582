"""Reads YAML into lists, dicts, strings and None, within limits.

Scalars stay text until the schema says what they are. YAML 1.1 would guess, and take `1e-2` for a
word, the name `no` for a boolean and `010` for eight.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ..support.errors import InputError
from ..support.limits import YAML_ALIASED, YAML_BYTES, YAML_DEPTH
from .text import check_decoded, read_text, shown

log = logging.getLogger(__name__)

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PASTED_SPACES = re.compile(r"(?:^|(?<=[:,-]))[ \xa0]+", re.MULTILINE)
"""Text from a web page has no-break spaces where YAML needs plain ones."""
_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")
_NULLS = ("", "~", "null", "Null", "NULL")
_TITLE = re.compile(r"(\*\*)?[^\W_][^:=\x00-\x08]{0,200}")
_KEY_WITH_NO_COLON = re.compile(r"[a-z_]+ +([-+\d.]+|\[.*|\S+\.\w+|true|false) *(#.*)?")


def read_yaml(
    path: Path, kind: str = "a scenario or a map's YAML", *, keep_case: bool = False
) -> dict[str, Any]:
    """The file's keys, in lower case unless they are names, and their values."""
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        raise InputError(f"{path} is an image; name the YAML that gives its resolution and origin")
    text = _PASTED_SPACES.sub(lambda run: " " * len(run[0]), read_text(path, YAML_BYTES))
    try:
        events = yaml.parse(_untitled(path, text), Loader=_LOADER)
        documents = _Builder(path, events, keep_case).documents()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}, line {line}: not valid YAML ({error.problem}); "
            "write `key: value`, indent with spaces, and start titles and comments with #"
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not plain text; name {kind}") from None
    if len(documents) > 1:
        raise InputError(f"{path} holds {len(documents)} YAML documents; remove the extra `---`")
    if not documents or not isinstance(documents[0], dict):
        raise InputError(f"{path} has no `key: value` lines; name {kind}")
    return documents[0]


def _untitled(path: Path, text: str) -> str:
    """Blanks a bare title above the keys, and any line that underlines it."""
    lines = text.split("\n")
    first = next((k for k, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), 0)
    title = lines[first].strip()
    if ":" not in text or not _TITLE.fullmatch(title) or _KEY_WITH_NO_COLON.fullmatch(title):
        return text
    log.warning("%s, line %d: ignoring %s as a title", path, first + 1, shown(title))
    lines[first] = ""
    if re.fullmatch(r"={3,}|-{4,}", "".join(lines[first + 1 : first + 2]).strip()):
        lines[first + 1] = ""
    return "\n".join(lines)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    def __init__(self, path: Path, events: Iterator[yaml.Event], keep_case: bool) -> None:
        self._keep_case = keep_case
        self._path = path
        self._events = events
        self._anchors: dict[str | None, tuple[Any, int]] = {}
        self._values = 0
        self._aliased = 0

    def documents(self) -> list[Any]:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        documents = [self._value(next(self._events), 0) for _ in starts]
        return [document for document in documents if document is not None]

    def _value(self, event: Any, depth: int) -> Any:
        YAML_DEPTH.check(depth, self._path, "check its brackets and indentation")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            check_decoded(event.value, self._path, _line(event))
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._items()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _items(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, event: yaml.AliasEvent) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"*{event.anchor} names no earlier value; define it with &")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        YAML_ALIASED.check(self._aliased, self._path, "write the values out")
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._items():
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word; check the brackets and colons")
            key = key.strip() if self._keep_case else key.strip().lower()
            if key in mapping:
                raise self._error(event, f"{shown(key)} is given twice; remove one")
            mapping[key] = self._value(next(self._events), depth)
        return {**mapping.pop("<<"), **mapping} if isinstance(mapping.get("<<"), dict) else mapping

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._path}, line {_line(event)}: {problem}")
