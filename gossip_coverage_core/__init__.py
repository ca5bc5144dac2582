"""Discrete gossip coverage (Durham, Carli, Frasca and Bullo), free of ROS."""

from .errors import InputError
from .graph import Graph
from .rules import Split, pairwise_partition

__all__ = ["Graph", "InputError", "Split", "pairwise_partition"]
