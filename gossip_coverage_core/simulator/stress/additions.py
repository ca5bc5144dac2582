"""Applies some of a list of additions to a scenario, as its seed decides."""

import random
from collections.abc import Callable, Iterable

from ...scenario import Scenario

Addition = tuple[str, float, Callable[[Scenario, random.Random], Scenario]]
"""The name of its random stream, the share of the seeds that get it, and the change."""


def with_some(scenario: Scenario, additions: Iterable[Addition], least: float = 0.0) -> Scenario:
    """Each addition has a random stream of its own, so a new one leaves the others' draws alone.

    A stream's name seeds it. To change a name would change what every seed means. `least` raises
    the lower shares, so that rare additions also come together.
    """
    for name, share, add in additions:
        rng = stream(scenario, name)
        if rng.random() < max(share, least):
            scenario = add(scenario, rng)
    return scenario


def stream(scenario: Scenario, name: str) -> random.Random:
    return random.Random(f"{scenario.seed} {name}")
