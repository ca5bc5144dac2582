"""What a robot keeps across a restart. `storage.state_file` writes it to disk."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Snapshot:
    fingerprint: bytes
    """Of the graph whose vertices and edges the sections name."""
    robot_id: int
    robot_name: str
    sections: Mapping[str, Any]
    """What each section saves, by its name."""
    leaving: bool
    """An operator has told it to leave."""
    paused: bool
