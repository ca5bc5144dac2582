"""The fleet key. Only its file's name is ever in a scenario, a parameter or a message."""

from gossip_coverage_core.inputs.text import read_text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.limits import Limit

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
