"""Turns users' files into a `Scenario`."""

from .fleet import find_robot, guest_robot, with_starts
from .load import load_graph, load_scenario
from .save import save_scenario

__all__ = [
    "find_robot",
    "guest_robot",
    "load_graph",
    "load_scenario",
    "save_scenario",
    "with_starts",
]
