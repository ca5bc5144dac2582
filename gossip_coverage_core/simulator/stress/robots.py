"""What `stress` adds to make robots less than ideal: slow turns, a room, and work that fails."""

import random
from dataclasses import replace

from ...graphs import paths
from ...graphs.graph import Graph
from ...scenario import Faults, Leave, LostSpell, Outage, Scenario
from ...site.areas import area_of
from .additions import with_some
from .site import dock_on


def with_real_robots(scenario: Scenario, least: float = 0.0) -> Scenario:
    """Turning slowly is no fault, and nor is keeping to a room."""
    scenario = with_some(scenario, [("_turn_rates", 0.3, with_turn_rates)], least)
    faults = (
        ("_slow_jobs", 0.3, with_slow_jobs),
        ("_actions", 0.6, with_bad_actions),
        ("_failed_drives", 0.25, _with_failed_drives),
        ("_unlucky_guests", 0.3, _with_unlucky_guests),
        ("_stale_files", 0.5, with_stale_files),
        ("_lost", 0.2, _with_lost_robots),
    )
    if scenario.faults != Faults():
        scenario = with_some(scenario, faults, least)
    rare = ("_room", 0.1, _with_a_room), ("_no_positions", 0.1, _without_positions)
    return with_some(scenario, rare, least / 2)


def with_turn_rates(scenario: Scenario, rng: random.Random) -> Scenario:
    rates: list[float | None] = [0.7] if rng.random() < 0.6 else [None, 0.4, 0.7, 2.0]
    robots = tuple(replace(robot, turn_rate=rng.choice(rates)) for robot in scenario.robots)
    return replace(scenario, robots=robots)


def with_slow_jobs(scenario: Scenario, rng: random.Random) -> Scenario:
    return replace(scenario, faults=replace(scenario.faults, job_time=rng.choice([1.0, 20.0])))


def with_bad_actions(scenario: Scenario, rng: random.Random) -> Scenario:
    """Some answers come after their deadline."""
    faults = replace(
        scenario.faults,
        action_time=rng.choice([0.1, 1.3]) * scenario.tasks.deadline,
        failed_actions=rng.uniform(0, 0.5),
        unanswered_actions=rng.uniform(0, 0.5),
    )
    return replace(scenario, faults=faults)


def _with_failed_drives(scenario: Scenario, rng: random.Random) -> Scenario:
    """With batteries the storm is longer, as no robot needs a dock at first."""
    faults = replace(
        scenario.faults,
        failed_drives=rng.uniform(0, 0.2 if scenario.docks else 0.8),
        failed_dockings=rng.uniform(0, 0.5),
        until=scenario.duration,
    )
    return replace(scenario, faults=faults)


def _with_unlucky_guests(scenario: Scenario, rng: random.Random) -> Scenario:
    """Soon after it has joined, a guest crashes or leaves. It is always back in the end."""
    faults = scenario.faults
    for join in faults.joins:
        spell = join.robot, join.at + rng.uniform(0, 60), rng.uniform(1, 150)
        if rng.random() < 0.7:
            faults = replace(faults, outages=(*faults.outages, Outage(*spell, rng.random() < 0.5)))
        else:
            faults = replace(faults, leaves=(*faults.leaves, Leave(*spell)))
    return replace(scenario, faults=faults)


def with_stale_files(scenario: Scenario, rng: random.Random) -> Scenario:
    outages = tuple(
        replace(each, lost_saves=rng.choice([1, 3, 10]))
        if each.keeps_state and each.duration
        else each
        for each in scenario.faults.outages
    )
    return replace(scenario, faults=replace(scenario.faults, outages=outages))


def _with_lost_robots(scenario: Scenario, rng: random.Random) -> Scenario:
    """A robot stays lost only where another stays at work, and nothing keeps the two apart.

    It stands still, so it could never get past a wall, or out of a dead zone that lasts.
    """
    faults, names = scenario.faults, [robot.name for robot in scenario.robots]
    gone = {each.robot for each in faults.outages if each.duration is None}
    gone |= {each.robot for each in faults.leaves}
    lasting_dead_zone = any(zone.duration is None for zone in faults.dead_zones)
    kept_apart = faults.blockages or faults.closures or lasting_dead_zone
    spells = []
    for name in rng.sample(names, rng.randint(1, 2)):
        may_stay_lost = {*names} - gone - {name} and not kept_apart
        duration = None if may_stay_lost and rng.random() < 0.3 else rng.uniform(1, 250)
        if duration is None:
            gone.add(name)
        at, unaware = rng.uniform(0, scenario.duration), rng.uniform(0, 30)
        spells.append(LostSpell(name, at, duration, unaware))
    closing = replace(scenario.closing, patience=rng.choice([5.0, scenario.closing.patience]))
    return replace(scenario, faults=replace(faults, lost=tuple(spells)), closing=closing)


def _with_a_room(scenario: Scenario, rng: random.Random) -> Scenario:
    """Some of the robots that start in it are confined to it. The docks move there too.

    Such a robot cannot go and see to a blockage outside its room, or to a robot that stays lost
    there. So blockages lie in the room, and they end, as do lost spells.
    """
    graph, first = scenario.graph, rng.choice(scenario.robots)
    size = max(rng.randint(graph.n // 4, 3 * graph.n // 4), 3 * len(scenario.docks))
    nearest = paths.distances(graph, [first.start]).argsort(kind="stable")[:size].tolist()
    room = paths.as_vertices(sorted(nearest))
    robots = tuple(
        replace(robot, physical=True, reach=room)
        if robot is first or (robot.start in nearest and rng.random() < 0.5)
        else robot
        for robot in scenario.robots
    )
    places = zip(scenario.docks, rng.sample(nearest, len(scenario.docks)), strict=True)
    docks = (dock_on(scenario, k, vertex, dock.robot) for k, (dock, vertex) in enumerate(places))
    faults, storm = scenario.faults, scenario.duration
    blockages = tuple(
        replace(each, duration=each.duration or storm)
        for each in faults.blockages
        if paths.among(graph.edges[area_of(graph, each.polygon).edges], room).all()
    )
    lost = tuple(replace(each, duration=each.duration or storm) for each in faults.lost)
    faults = replace(faults, blockages=blockages, lost=lost)
    return replace(scenario, robots=robots, docks=tuple(docks), faults=faults)


def _without_positions(scenario: Scenario, _: random.Random) -> Scenario:
    """As from a list of edges, where nothing needs them."""
    graph, faults = scenario.graph, scenario.faults
    has_areas = faults.blockages or faults.closures or faults.dead_zones
    if has_areas or any(robot.turn_rate or robot.physical for robot in scenario.robots):
        return scenario
    return replace(scenario, graph=Graph.from_edges(graph.n, graph.edges, graph.weights, graph.phi))
