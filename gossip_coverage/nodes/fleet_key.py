"""The fleet key. Only its file's name is ever in a scenario, a parameter or a message."""

import codecs

from gossip_coverage_core.errors import InputError
from gossip_coverage_core.scenario import Scenario

_MIN_BYTES, _MAX_BYTES = 16, 4096


def read_key(scenario: Scenario) -> bytes | None:
    """White space around the key does not count, as editors and `echo` add some."""
    path = scenario.key_file
    if path is None:
        return None
    try:
        with path.open("rb") as file:
            key = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"cannot read the fleet key {path} ({error.strerror}): copy it to this machine"
        ) from error
    if len(key) > _MAX_BYTES or len(key.strip()) < _MIN_BYTES:
        raise InputError(
            f"the fleet key in {path} must have {_MIN_BYTES} to {_MAX_BYTES} bytes: "
            "make one with `openssl rand -hex 32`"
        )
    return key.removeprefix(codecs.BOM_UTF8).strip()
