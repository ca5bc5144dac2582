"""Discrete gossip coverage (Durham, Carli, Frasca and Bullo), free of ROS."""

from .graphs.graph import Graph
from .rules import Split, pairwise_partition
from .support.errors import InputError

__all__ = ["Graph", "InputError", "Split", "pairwise_partition"]
