"""The fleet key. Only its file's name is ever in a scenario, a parameter or a message."""

import os
import secrets
from pathlib import Path

from gossip_coverage_core.inputs.text import read_text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.limits import Limit
from gossip_coverage_core.support.outputs import new_file

KEY_FILE = "fleet.key"
"""The usual name, beside the scenario."""

_KEY_BYTES = 32
_MIN_CHARACTERS = 16
_SIZE = Limit(4096, "bytes")
_HOW = "make one with `openssl rand -hex 32`, and copy it to every machine"


def read_key(scenario: Scenario) -> bytes | None:
    """The file is text. White space around the key does not count, as editors add some."""
    if scenario.key_file is None:
        return None
    try:
        key = read_text(scenario.key_file, _SIZE).strip()
    except InputError as error:
        raise InputError(f"the fleet key is unusable: {error}") from None
    if len(key) < _MIN_CHARACTERS:
        raise InputError(
            f"the fleet key in {scenario.key_file} has under {_MIN_CHARACTERS} characters: {_HOW}"
        )
    return key.encode()


def write_key(path: Path) -> None:
    """A new one that only its owner can read. It never replaces a file."""
    with new_file(path, f"{secrets.token_hex(_KEY_BYTES)}\n", 0o600):
        pass


def provide_key(scenario: Scenario, path: Path) -> str:
    """Writes the scenario's key file, or checks the one that is there. Says which it did."""
    if os.path.lexists(path):
        read_key(scenario)
        return f"Kept {path}, which was there already. Fleets that share a key hear each other."
    write_key(path)
    return f"Wrote {path}. Keep it secret: whoever has it can command the fleet."
