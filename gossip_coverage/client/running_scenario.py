"""Which scenario a fleet runs, going by the editions that its robots have."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gossip_coverage_core.inputs.checks.warning_list import no_warnings
from gossip_coverage_core.inputs.editions import edition_of, with_edition
from gossip_coverage_core.inputs.editions.content import pack, unpack
from gossip_coverage_core.inputs.site import Keys
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError

_PLACED = "docks", "checkpoints", "zones", "priorities", "recurring"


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
                return _what_fits(own, edition)
    return own


def _what_fits(own: Scenario, edition: Edition) -> Scenario:
    """A change that was made for another map may have places where this one has no floor."""
    try:
        return with_edition(own, edition)
    except InputError:
        if edition.graph == own.graph.fingerprint:
            raise
    content = unpack(edition.content)

    def with_only(places: Sequence[tuple[str, Keys]]) -> Scenario:
        lists = {key: [place for kind, place in places if kind == key] for key in _PLACED}
        tasks = {**content.keys.get("tasks", {}), "recurring": lists.pop("recurring")}
        keys = {**content.keys, **lists, "tasks": tasks}
        return with_edition(own, replace(edition, content=pack(content._replace(keys=keys))))

    given, fitting = {**content.keys, **content.keys.get("tasks", {})}, []
    for place in ((key, each) for key in _PLACED for each in given.get(key, ())):
        with suppress(InputError):
            with_only([place])
            fitting.append(place)
    return replace(with_only(fitting), edition=edition)


def _as_robots_read_the_map(own: Scenario, edition: Edition) -> Scenario | None:
    """The file may name the fleet's map, and lack its `cell_size` or its `keep_out`."""
    with suppress(InputError), no_warnings():
        scenario = with_edition(own, edition, newcomer=True)
        if scenario.graph.fingerprint == edition.graph:
            return scenario
    return None
