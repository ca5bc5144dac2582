"""New values as YAML, which any reader takes for what they are, whichever version it follows."""

import io
import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.scalarstring import DoubleQuotedScalarString, SingleQuotedScalarString

from gossip_coverage_core.inputs.values import parse_number

_PLAIN = re.compile(r"(?!(?:y|n|yes|no|on|off|true|false|null)$)[^\W\d][\w /.-]*(?<! )", re.I)
_OF_NAMES = "name", "robot", "vertex"


def flow_text(value: Any, key: str = "", style: str | None = None) -> str:
    """On one line. `key` is the one that it stands under, and `style` a quote to keep."""
    if isinstance(value, dict):
        pairs = (f"{name}: {flow_text(each, name)}" for name, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(flow_text(each, key) for each in value)}]"
    if not isinstance(value, str):
        return "null" if value is None else repr(value)
    # The loader keeps the numbers of a file as text.
    is_number = key not in _OF_NAMES and parse_number(value) is not None
    if style not in ("'", '"') and (is_number or _PLAIN.fullmatch(value)):
        return value
    is_single = style == "'" and value.isprintable()
    return _quoted((SingleQuotedScalarString if is_single else DoubleQuotedScalarString)(value))


def is_same(old: Any, new: Any) -> bool:
    """`old` is as the loader reads it. A key with no value counts as not given."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(is_same(old.get(key), new.get(key)) for key in old.keys() | new.keys())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(is_same, old, new))
    if isinstance(old, str) and isinstance(new, int | float):
        return parse_number(old.replace(",", ".")) == new
    return bool(old == new)


def _quoted(text: str) -> str:
    yaml, stream = YAML(), io.StringIO()
    yaml.width = 2**30
    yaml.dump(text, stream)
    # The loader would take a no-break space after a colon for one that was pasted by mistake.
    return stream.getvalue().strip().replace("\xa0", "\\_")
