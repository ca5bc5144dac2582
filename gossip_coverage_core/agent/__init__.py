"""All that one robot decides, with no I/O, clock or threads. Hosts speak to it in `events`."""

from ..storage.state_file import Snapshot
from .agent import Agent

__all__ = ["Agent", "Snapshot"]
