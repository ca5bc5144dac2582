"""`gossip-coverage status`: one line for each robot of a running fleet, and all that is wrong."""

import argparse
from typing import Any

from ..outcome import Outcome
from . import fleet as live
from .columns import print_columns

add_arguments = live.add_arguments


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = live.scenario_from(arguments)
    with live.live_fleet(scenario, arguments.wait, any_map=True) as fleet:
        problems = fleet.problems()
        names = [*fleet.names, *sorted(fleet.strangers.keys() - {*fleet.names})]
        robots = [_facts(fleet, name) for name in names]
    for robot in robots:
        others = (each for each in problems if each.check != "robot")
        robot["problems"] += [each.text for each in others if robot["name"] in each.robots]
    header = "robot", "state", "floor", "charge", "tasks", "last heard"
    print_columns([header, *(_line(robot, scenario.graph.n) for robot in robots)])
    advice = (f"{name}: {text}" for name, s in fleet.statuses.items() for text in s.advice)
    print()
    print_columns(
        [*(("problem", each.text) for each in problems), *(("advice", text) for text in advice)]
        or [["no problems"]]
    )
    values = {"robots": robots, "problems": [problem._asdict() for problem in problems]}
    return Outcome(values, succeeded=not problems)


def _facts(fleet: live.LiveFleet, name: str) -> dict[str, Any]:
    status = fleet.statuses.get(name) or fleet.strangers.get(name)
    return {
        "name": name,
        "mode": status.mode if status else "silent",
        "activity": status and status.activity,
        "dock": status and status.dock,
        "vertices": fleet.statuses[name].vertices if name in fleet.statuses else None,
        "charge": status and status.charge,
        "tasks": status and len(status.tasks),
        "last_heard": fleet.last_heard(name),
        "problems": list(status.problems) if status else [],
        "dropped": dict(status.dropped) if status else {},
    }


def _line(robot: dict[str, Any], all_vertices: int) -> list[object]:
    vertices, charge, heard = robot["vertices"], robot["charge"], robot["last_heard"]
    state = ", ".join(filter(None, (robot["mode"], robot["activity"])))
    return [
        robot["name"],
        f"{state} ({robot['dock']})" if robot["dock"] else state,
        "-" if vertices is None else f"{vertices} ({vertices / all_vertices:.0%})",
        "-" if charge is None else f"{charge:.0%}",
        "-" if robot["tasks"] is None else robot["tasks"],
        "never" if heard is None else f"{heard:.0f} s ago",
    ]
