"""The scenario's fleet, with more or fewer robots and docks."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.inputs import with_starts
from gossip_coverage_core.inputs.capacity import docks_needed
from gossip_coverage_core.inputs.checks.warning_list import warn_of_no_effect
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.site import Site
from gossip_coverage_core.inputs.starts import complete_starts
from gossip_coverage_core.inputs.template import USUAL_TURN_RATE
from gossip_coverage_core.scenario import Dock, Robot, Scenario
from gossip_coverage_core.site.areas import area_of
from gossip_coverage_core.support.errors import InputError

_OF_NAMED_ROBOTS_AND_DOCKS = (
    *("outages", "joins", "leaves", "lost", "partitions", "wrong_clocks"),
    *("dock_failures", "changes"),
)


class Fleets:
    """A smaller fleet has the first robots and docks listed. A larger one adds copies of `model`.

    Docks are counted without those that are kept for one robot, which come and go with it.
    """

    def __init__(self, scenario: Scenario, like: str | None = None) -> None:
        has_turns = scenario.graph.xy is not None
        self.assumes_turn_rate = has_turns and not all(r.turn_rate for r in scenario.robots)
        usual = USUAL_TURN_RATE if has_turns else None
        robots = tuple(replace(r, turn_rate=r.turn_rate or usual) for r in scenario.robots)
        self.scenario = _without_named_faults(replace(scenario, robots=robots, partition_file=None))
        self.model = _model(robots, like)
        self._shared_docks = [dock for dock in scenario.docks if dock.robot is None]
        self._new_docks = _new_docks(scenario)

    def dock_counts(self, robots: int) -> range:
        """From the fewest that can sustain the fleet, to twice as many."""
        fleet = self.of(robots, 0)
        provided = {dock.robot for dock in fleet.docks}
        users = sum(bool(robot.battery) and robot.name not in provided for robot in fleet.robots)
        _, fewest = docks_needed(fleet)
        return range(fewest, min(2 * fewest, users) + 1)

    def of(self, robots: int, docks: int) -> Scenario:
        fleet = self._with_robots(robots)
        names = {robot.name for robot in fleet.robots}
        self._shared_docks += itertools.islice(
            self._new_docks, max(docks - len(self._shared_docks), 0)
        )
        own = [dock for dock in fleet.docks if dock.robot in names]
        return replace(fleet, docks=(*own, *self._shared_docks[:docks]))

    def _with_robots(self, count: int) -> Scenario:
        scenario = self.scenario
        kept = scenario.robots[:count]
        names = _free_names("robot", {robot.name for robot in kept}, first=len(kept))
        added = [
            replace(self.model, id=index, name=next(names), physical=False)
            for index in range(len(kept), count)
        ]
        site = Site(scenario.graph, scenario.cell_size, scenario.robot_radius, {}, scenario.floor)
        given = [*(robot.start for robot in kept), *[None] * len(added)]
        starts = complete_starts(site, given, scenario.seed, None)
        fleet = with_starts(replace(scenario, robots=(*kept, *added)), starts)
        return replace(fleet, robots=(*kept, *fleet.robots[len(kept) :]))


def _model(robots: tuple[Robot, ...], like: str | None) -> Robot:
    """By default, the last listed of the kind that the fleet has most of."""
    if like is not None:
        check_known("--like", like, [robot.name for robot in robots], "robots")
        return next(robot for robot in robots if robot.name == like)
    kinds = Counter(map(_kind, robots))
    return max(reversed(robots), key=lambda robot: kinds[_kind(robot)])


def _kind(robot: Robot) -> tuple[object, ...]:
    return robot.speed, robot.turn_rate, robot.wait, robot.battery


def _without_named_faults(scenario: Scenario) -> Scenario:
    faults = scenario.faults
    warn_of_no_effect(
        [f"faults.{key}" for key in _OF_NAMED_ROBOTS_AND_DOCKS if getattr(faults, key)],
        "each fleet that is tried has other robots and docks",
        "use `simulate` on the one that is found",
    )
    none: dict[str, Any] = dict.fromkeys(_OF_NAMED_ROBOTS_AND_DOCKS, ())
    closures = tuple(replace(closure, robot=None) for closure in faults.closures)
    return replace(scenario, faults=replace(faults, closures=closures, **none))


def _free_names(stem: str, taken: Collection[str | None], first: int) -> Iterator[str]:
    return (name for k in itertools.count(first) if (name := f"{stem}{k}") not in taken)


def _new_docks(scenario: Scenario) -> Iterator[Dock]:
    """Beside each of the scenario's docks in turn, or with none, where its first robot starts."""
    graph, taken = scenario.graph, [dock.vertex for dock in scenario.docks]
    names = _free_names("dock", {dock.name for dock in scenario.docks}, first=len(taken))
    for near in itertools.cycle(list(taken) or [scenario.robots[0].start]):
        taken.append(vertex := _place_for_a_dock(scenario, near, taken))
        x, y = (0.0, 0.0) if graph.xy is None else graph.xy[vertex].round(3).tolist()
        yield Dock(next(names), vertex, (x, y, 0.0))


def _place_for_a_dock(scenario: Scenario, near: int, taken: list[int]) -> int:
    """By a wall, clear of other docks and of zones, and on nobody's only way, if there is such."""
    graph, docks = scenario.graph, np.unique(paths.as_vertices(taken))
    free = paths.without(np.arange(graph.n, dtype=np.int32), docks)
    if not free.size:
        raise InputError(f"the floor has no room for {len(taken) + 1} docks; lower --max-robots")
    degrees = np.bincount(graph.edges.ravel(), minlength=graph.n)
    is_poor = degrees == degrees.max()
    is_poor[paths.ring(graph, docks)] = True
    for polygon in scenario.zones.values():
        is_poor[area_of(graph, polygon).vertices] = True
    order = free[np.lexsort((paths.distances(graph, [near])[free], is_poor[free]))].tolist()
    parts = len(paths.pieces(graph, free))
    in_no_way = (v for v in order if len(paths.pieces(graph, free[free != v])) <= parts)
    return int(next(in_no_way, order[0]))
