"""Discrete gossip coverage (Durham, Carli, Frasca and Bullo), free of ROS."""

import sys

from .graphs.graph import Graph
from .rules import Split, pairwise_partition
from .support.errors import InputError

__all__ = ["Graph", "InputError", "Split", "pairwise_partition"]

# A `Graph` that release 0.1.0 or 0.2.0 pickled names this module.
sys.modules[f"{__name__}.graph"] = sys.modules[Graph.__module__]
