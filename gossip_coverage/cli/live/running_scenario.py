"""Which scenario a fleet runs, going by the editions that its robots have."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from gossip_coverage_core.inputs.checks.warning_list import no_warnings
from gossip_coverage_core.inputs.editions import edition_of, with_edition
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError


def running_scenario(own: Scenario, editions: Iterable[Edition]) -> Scenario:
    """The highest edition, on this machine's map. Before any change, that of most robots."""
    holders, unchanged, graph = Counter(editions), edition_of(own), own.graph.fingerprint

    def preference(each: Edition) -> tuple[Any, ...]:
        if each.number:
            return each.rank
        return 0, each.graph == graph, holders[each], each == unchanged, each.digest

    is_graph_in_use = any(each.graph == graph for each in holders)
    for edition in sorted(holders, key=preference, reverse=True):
        if edition == unchanged:
            break
        if not is_graph_in_use and (scenario := _as_robots_read_the_map(own, edition)):
            return scenario
        if edition.number or edition.graph == graph:
            with suppress(InputError), no_warnings():
                return with_edition(own, edition)
    return own


def _as_robots_read_the_map(own: Scenario, edition: Edition) -> Scenario | None:
    """The file may name the fleet's map, and lack its `cell_size` or its `keep_out`."""
    with suppress(InputError), no_warnings():
        scenario = with_edition(own, edition, newcomer=True)
        if scenario.graph.fingerprint == edition.graph:
            return scenario
    return None
