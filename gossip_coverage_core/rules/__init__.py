"""How robots divide their territories: the paper's pairwise rule, and the Lloyd baselines."""

from .lloyd import GossipLloydRule, lloyd_step
from .pairwise import PairwiseRule, is_pairwise_optimal, pairwise_partition
from .rule import Rule
from .split import Split

RULES: dict[str, type[Rule]] = {"pairwise": PairwiseRule, "gossip-lloyd": GossipLloydRule}
"""By `Scenario.pair_rule`."""

__all__ = [
    "RULES",
    "GossipLloydRule",
    "PairwiseRule",
    "Rule",
    "Split",
    "is_pairwise_optimal",
    "lloyd_step",
    "pairwise_partition",
]
