"""All that one robot decides, with no I/O, clock or threads. Hosts speak to it in `events`."""

from .agent import Agent
from .state_file import Snapshot

__all__ = ["Agent", "Snapshot"]
