"""What `stress` adds to a bare floor and a faulty radio: the settings of each feature."""

import random
from dataclasses import replace

from ...graphs import partition
from ...inputs.capacity import docks_needed
from ...inputs.fleet import guest_robot
from ...scenario import (
    Battery,
    Blockage,
    Checkpoint,
    Closing,
    Closure,
    DeadZone,
    Dock,
    DockFailure,
    Scenario,
)
from ...site.areas import check_area
from ...support.arrays import Corners
from ...support.errors import InputError

_LONGEST_SPELL = 400.0  # s. A run lasts until every spell is over.


def with_site(scenario: Scenario) -> Scenario:
    """Each addition has a random stream of its own, so a new one leaves the others' draws alone.

    A stream's name seeds it. To change a name would change what every seed means.
    """
    additions = (
        ("_shifts", 0.1, _with_batteries),
        ("_empty", 0.5, _with_early_power_downs),
        ("_network", 0.3, _with_a_network),
        ("_closures", 0.4, _with_closures),
        ("_cancels", 0.3, _with_cancelled_tasks),
        ("_rounds", 0.2, _with_checkpoints),
        ("_patrol_options", 0.6, _with_patrol_options),
    )
    for stream, share, add in additions:
        rng = random.Random(f"{scenario.seed} {stream}")
        if rng.random() < share:
            scenario = add(scenario, rng)
    return scenario


def _with_batteries(scenario: Scenario, rng: random.Random) -> Scenario:
    """Batteries last minutes, and the run lasts for a few charges.

    There is a dock to spare for one that fails, and for each robot that may die in one. Closed
    floor may still flatten a battery, and then someone swaps it.
    """
    if len(scenario.robots) > 6:  # One would always be coming or going, so none could converge.
        return scenario
    battery = Battery(runtime=rng.uniform(500, 900), charge_time=rng.uniform(60, 200))
    robots = tuple(replace(robot, battery=battery) for robot in scenario.robots)
    scenario = replace(scenario, robots=robots, duration=rng.uniform(1, 1.5) * battery.runtime)
    faults, xy = scenario.faults, scenario.graph.xy
    assert xy is not None
    guests = tuple(guest_robot(scenario, join.robot, 0) for join in faults.joins)
    _, needed = docks_needed(replace(scenario, robots=robots + guests))
    count = needed + sum(each.duration is None for each in faults.outages) + 1
    reserved = rng.random() < 0.3
    docks = [
        Dock(f"dock{k}", vertex, (float(xy[vertex, 0]), float(xy[vertex, 1]), 0.0))
        for k, vertex in enumerate(rng.sample(range(scenario.graph.n), count + reserved))
    ]
    if reserved:
        docks[0] = replace(docks[0], robot=rng.choice(robots).name)
    failures = [
        DockFailure(dock.name, *_spell(scenario, rng)[1:])
        for dock in rng.sample(docks, rng.randint(0, 1))
    ]
    # The outages are spread over the longer run, so that some find a robot on its dock.
    stretch = scenario.duration / (faults.until or scenario.duration)
    outages = tuple(replace(each, at=each.at * stretch) for each in faults.outages)
    faults = replace(faults, outages=outages, dock_failures=tuple(failures), rescue=60.0)
    return replace(scenario, docks=tuple(docks), faults=faults)


def _with_early_power_downs(scenario: Scenario, rng: random.Random) -> Scenario:
    """Each robot has its own level, so one that reports more charge may have less to use."""
    robots = tuple(
        replace(robot, battery=replace(robot.battery, empty=rng.choice([0.0, 0.12, 0.3])))
        if robot.battery
        else robot
        for robot in scenario.robots
    )
    return replace(scenario, robots=robots)


def _with_checkpoints(scenario: Scenario, rng: random.Random) -> Scenario:
    """Some periods are too short to keep, which must not stop the fleet from converging."""
    checkpoints = [
        Checkpoint(f"point{k}", vertex, 0.0, 0.0, rng.choice([10.0, 60.0, 200.0]), 0.0, "look")
        for k, vertex in enumerate(rng.sample(range(scenario.graph.n), rng.randint(1, 4)))
    ]
    return replace(scenario, checkpoints=tuple(checkpoints))


def _with_patrol_options(scenario: Scenario, rng: random.Random) -> Scenario:
    if scenario.settled != "patrol":
        return scenario
    return replace(scenario, sight=rng.choice([None, 1.5, 3.0]), vary_rounds=rng.random() < 0.4)


def with_rule(scenario: Scenario) -> Scenario:
    """Some that rebalance get more robots than a neighbourhood holds, or none would relocate."""
    rng = random.Random(f"{scenario.seed} rule")
    if rng.random() >= 0.15:
        return scenario
    first, robots = scenario.robots[0], list(scenario.robots)
    if rng.random() < 0.9:
        robots = [replace(robot, speed=first.speed) for robot in robots]
    if rng.random() < 0.4:
        free = sorted({*range(scenario.graph.n)} - {robot.start for robot in robots})
        count = min(rng.randint(9, 12), scenario.graph.n // 3)
        for i, start in zip(range(len(robots), count), free, strict=False):
            robots.append(replace(first, id=i, name=f"robot{i}", start=start))
    owner = partition.voronoi(scenario.graph, [robot.start for robot in robots])
    return replace(scenario, rule="rebalance", robots=tuple(robots), initial_owner=owner)


def _with_a_network(scenario: Scenario, rng: random.Random) -> Scenario:
    zones = [DeadZone(*_spell(scenario, rng)) for _ in range(rng.randint(0, 2))]
    faults = replace(scenario.faults, dead_zones=tuple(zones))
    return replace(scenario, network=rng.random() < 0.8, faults=faults)


def _with_closures(scenario: Scenario, rng: random.Random) -> Scenario:
    blockages = [Blockage(*_spell(scenario, rng)) for _ in range(rng.randint(0, 2))]
    told = [None, *(robot.name for robot in scenario.robots)]
    closures = [
        Closure(*_spell(scenario, rng), rng.choice(told))
        for _ in range(rng.randint(not blockages, 2))
    ]
    # Robots that are shut into a dead zone for good could never agree on anything.
    storm = scenario.duration
    dead = tuple(
        replace(z, duration=z.duration or min(storm, _LONGEST_SPELL))
        for z in scenario.faults.dead_zones
    )
    faults = replace(scenario.faults, blockages=tuple(blockages), closures=tuple(closures))
    faults = replace(faults, dead_zones=dead)
    closing = Closing(patience=rng.choice([5.0, 45.0]), recheck=200.0, inspect=300.0)
    # A task's wait starts again at a restart, so it must be shorter than a battery lasts.
    tasks = replace(
        scenario.tasks, patience=rng.choice([100.0, 200.0 if scenario.docks else 600.0])
    )
    return replace(scenario, faults=faults, closing=closing, tasks=tasks)


def _with_cancelled_tasks(scenario: Scenario, rng: random.Random) -> Scenario:
    return replace(scenario, tasks=replace(scenario.tasks, cancelled=rng.uniform(0.2, 0.8)))


def _spell(scenario: Scenario, rng: random.Random) -> tuple[Corners, float, float | None]:
    """An area, when something begins there, and how long it lasts."""
    storm = scenario.duration
    duration = None if rng.random() < 0.4 else rng.uniform(1, min(2 * storm, _LONGEST_SPELL))
    return _box(scenario, rng), rng.uniform(0, storm), duration


def _box(scenario: Scenario, rng: random.Random) -> Corners:
    """From a thin door to a wall across the floor. Four of them leave some floor open."""
    xy = scenario.graph.xy
    assert xy is not None
    while True:
        x, y = (rng.choice(xy[:, axis].tolist()) + rng.uniform(-0.5, 0.5) for axis in (0, 1))
        width, height = rng.uniform(0.05, 0.55), rng.choice([0.5, 1.0, 5.0])
        corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
        box = tuple((x + i * width / 2, y + j * height) for i, j in corners)
        try:
            check_area(scenario.graph, box, "a box", may_be_all=False)
        except InputError:
            continue
        return box
