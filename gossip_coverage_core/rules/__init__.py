"""How robots divide their territories: the paper's pairwise rule, and the Lloyd baselines."""

from .lloyd import lloyd_step
from .pairwise import is_pairwise_optimal, pairwise_partition
from .solver import Solver
from .split import Split

__all__ = ["Solver", "Split", "is_pairwise_optimal", "lloyd_step", "pairwise_partition"]
