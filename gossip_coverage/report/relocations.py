"""`rule: rebalance`: robots that gave all their floor up, and took some elsewhere."""

from typing import Any

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.storage.runlog import RunLog

from .history import History


def describe_relocations(log: RunLog, history: History) -> list[dict[str, Any]]:
    stories = []
    for move in log.relocations:
        bare = (each.t for each in history.holdings[move.robot] if not each.size)
        left = max((t for t in bare if t <= move.t), default=move.t)
        distance = paths.distances(log.graph, [move.origin])[move.destination]
        stories.append({**move._asdict(), "left": left, "distance": float(distance)})
    return stories
