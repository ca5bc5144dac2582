"""`gossip-coverage init`: a commented scenario with valid starts, ready to edit and run."""

import argparse
import shlex
from dataclasses import replace
from pathlib import Path

from gossip_coverage_core.inputs.load import is_bare_map
from gossip_coverage_core.inputs.template import (
    USUAL_TURN_RATE,
    USUAL_WALL_GAP,
    commented_scenario,
)
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from . import options
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a new file (NAME.scenario.yaml)"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.wall_gap is None and is_bare_map(arguments.source):
        arguments.wall_gap = USUAL_WALL_GAP
    scenario = options.scenario_from(arguments)
    if scenario.path in (scenario.site_keys.get("map"), scenario.site_keys.get("graph")):
        scenario = _with_advised_settings(scenario)  # A scenario that exists keeps its own.
    path = arguments.output or Path(f"{Path(arguments.source).stem}.scenario.yaml")
    text = commented_scenario(scenario, path.parent)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists already; name a new file with --output") from None
    print(f"Wrote {path}: {len(scenario.robots)} robots on {scenario.graph.n} vertices. Next:")
    for command in (
        ("graph", "simulate", "demo") if scenario.graph.xy is not None else ("simulate",)
    ):
        print(f"  gossip-coverage {command} {shlex.quote(str(path))}")
    return Outcome({"scenario": str(path)})


def _with_advised_settings(scenario: Scenario) -> Scenario:
    turn_rate = None if scenario.graph.xy is None else USUAL_TURN_RATE
    robots = tuple(replace(robot, turn_rate=turn_rate) for robot in scenario.robots)
    return replace(scenario, rule="rebalance", robots=robots)
