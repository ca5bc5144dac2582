"""Joins ES modules into one script, so that a report is a single file and needs no build step."""

import re
from collections import Counter
from pathlib import Path

_IMPORT = re.compile(r'^import \{(?:\s*\w+,)*\s*\w*\s*\} from "(\.[^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=const |let |class |function |async )", re.MULTILINE)
_DECLARATION = re.compile(r"^(?:const|let|class|function|async function) (\w+)", re.MULTILINE)


def join_modules(entry: Path) -> str:
    """`entry` and all that it imports, in the order in which a browser would run them.

    The modules come to share one scope. So they may use only `import { name }` and `export`
    before a declaration, and no two may declare the same name.
    """
    seen: set[Path] = set()

    def joined(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        source = path.read_text(encoding="utf-8")
        body = _EXPORT.sub("", _IMPORT.sub("", source))
        if other := re.search(r"^(import|export)\b.*", body, re.MULTILINE):
            raise ValueError(f"{path.name} cannot be joined, as it has `{other[0]}`")
        imported = [(path.parent / name).resolve() for name in _IMPORT.findall(source)]
        return "".join(map(joined, imported)) + body

    script = joined(entry.resolve())
    if twice := [name for name, n in Counter(_DECLARATION.findall(script)).items() if n > 1]:
        raise ValueError(f"more than one module declares {', '.join(twice)}")
    return f'"use strict";\n{script}'
