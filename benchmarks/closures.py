"""How the fleet follows a door, and what closures cost."""

import math
import random
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from gossip_coverage_core import Graph
from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Blockage, Faults, Robot, Scenario
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

from .behaviour import SEEDS, mean_and_error
from .manual import Part, Table, run_parts
from .measure import cpu_time

DOOR = ((11.55, 10.6), (11.85, 10.6), (11.85, 12.8), (11.55, 12.8))
"""Across the east door of `lab`."""
SHUT_AT, SHUT_FOR = 1500.0, 7200.0


def follow_the_door(scenario: Scenario) -> tuple[float, float, float, float]:
    """Seconds to close it, to the new division and back, and the last cost over the first."""
    before = simulate(scenario)
    shut = simulate(replace(scenario, faults=Faults(blockages=(Blockage(DOOR, SHUT_AT),))))
    scenario = replace(scenario, faults=Faults(blockages=(Blockage(DOOR, SHUT_AT, SHUT_FOR),)))
    with tempfile.TemporaryDirectory() as folder:
        with RunLogWriter(Path(folder, "run.jsonl"), scenario, "simulate") as log:
            after = simulate(scenario, log)
        floors = read_run_log(Path(folder, "run.jsonl")).closed
    closed = next(floor.t for floor in floors if floor.closures)
    assert before.converged
    assert shut.converged
    assert after.converged
    opened = SHUT_AT + SHUT_FOR
    return (
        closed - SHUT_AT,
        shut.sim_time - SHUT_AT,
        after.sim_time - opened,
        after.cost / before.cost,
    )


def door() -> Table:
    """A door of lab shuts for two hours: simulated seconds to its closure, to the new division, and
    from its opening to a settled fleet, whose cost is over the one before."""
    table = Table(
        "`r_comm`",
        "`settled`",
        "Shut until closed (s)",
        "Shut until divided anew (s)",
        "Opened until converged (s)",
        "Final cost ÷ cost before",
    )
    for radio in (2.5, "network"):
        for settled in ("roam", "patrol"):
            site = load_scenario("lab", r_comm=radio, motion="seek", settled=settled)
            runs = [follow_the_door(replace(site, seed=seed)) for seed in SEEDS[:5]]
            columns = zip(zip(*runs, strict=True), (0, 0, 0, 3), strict=True)
            table.add(f"`{radio}`", f"`{settled}`", *(mean_and_error(*c) for c in columns))
    return table


def hall(side: int, robots: int) -> Scenario:
    ids = np.arange(side * side).reshape(side, side)
    edges = np.r_[
        np.c_[ids[:, :-1].ravel(), ids[:, 1:].ravel()], np.c_[ids[:-1].ravel(), ids[1:].ravel()]
    ]
    xy = np.c_[ids.ravel() % side, ids.ravel() // side] * 0.6
    graph = Graph.from_edges(ids.size, edges, 0.6, None, xy)
    starts = np.array(random.Random(0).sample(range(graph.n), robots), np.int32)
    fleet = tuple(Robot(i, f"robot{i}", int(start)) for i, start in enumerate(starts))
    return Scenario("hall", graph, fleet, partition.voronoi(graph, starts), motion="seek")


def large() -> Table:
    """What one closure takes of a node's thread, with 30 robots on 100,000 vertices"""
    scenario = hall(math.isqrt(100_000) + 1, 30)
    robot = scenario.robots[0]
    assert scenario.graph.xy is not None
    x, y = scenario.graph.xy[robot.start].tolist()
    agent = Agent(scenario, robot, random.Random(0), FEATURES)
    agent.handle(0.0, events.Moved(robot.start))
    times = []
    for step in range(1, 10):
        corners = ((x - step, y - 1), (x + 1, y - 1), (x + 1, y + 1), (x - step, y + 1))
        times.append(cpu_time(partial(agent.handle, step, ClosureOrder(corners, True)))[0])
    assert agent.status.open_floor.closed_vertices.size
    search = cpu_time(partial(scenario.graph.network.distances, np.zeros(1, np.int32)), 0.2)[0]
    median = np.median(times)
    table = Table("Median", "Worst", "Median, in searches of the graph", "Median, of a 0.1 s tick")
    table.add(
        f"{median * 1e3:.0f} ms",
        f"{max(times) * 1e3:.0f} ms",
        f"{median / search:.0f}",
        f"{median / 0.1:.0%}",
    )
    return table


PARTS = [
    Part("closures", door, "closures.md"),
    Part("closures", large, "closures.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
