"""`gossip-coverage init`: a commented scenario with valid starts, ready to edit and run."""

import argparse
import contextlib
import os
import secrets
import shlex
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from gossip_coverage_core.agent.turnover import robots_leave_too_often
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.load import is_bare_map, load_with_profile
from gossip_coverage_core.inputs.profiles import bundled_profiles, find_profile, read_profile
from gossip_coverage_core.inputs.template import (
    USUAL_TURN_RATE,
    USUAL_WALL_GAP,
    commented_scenario,
)
from gossip_coverage_core.scenario import Scenario, floor_of
from gossip_coverage_core.support.errors import InputError

from ..ros.fleet_key import read_key
from . import options
from .outcome import Outcome

_KEY_FILE = "fleet.key"
_KEY_BYTES = 32


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    parser.add_argument(
        "--real",
        action="store_true",
        help=f"for real robots on Wi-Fi: use the mesh, and make {_KEY_FILE} beside the scenario",
    )
    parser.add_argument(
        "--robot",
        metavar="MODEL",
        help=f"implies --real: a profile's file, or {', '.join(bundled_profiles())}",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a new file (NAME.scenario.yaml)"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.robot and arguments.robot.isdecimal() and arguments.robots is None:
        arguments.robots, arguments.robot = arguments.robot, None  # It is short for --robots.
    profile = None if arguments.robot is None else find_profile(arguments.robot)
    path = arguments.output or Path(f"{Path(arguments.source).stem}.scenario.yaml")
    key_file = path.parent / _KEY_FILE if arguments.real or profile else None
    if path == key_file:
        raise InputError(f"{path} is for the fleet key; name another file with --output")
    scenario = _scenario(arguments, profile, key_file)
    text = commented_scenario(scenario, path)
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; name a new file with --output")
    path.parent.mkdir(parents=True, exist_ok=True)
    with _new_file(path, text, 0o666):
        about_key = _provide_key(scenario, key_file) if key_file else None
    print(f"Wrote {path}: {len(scenario.robots)} robots on {scenario.graph.n} vertices.")
    if profile:
        print(f"Their values are from {profile}. Check them against your robots.")
    if about_key:
        print(about_key)
    print("Next:", *_next_steps(scenario, path, real=bool(key_file)), sep="\n  ")
    return Outcome({"scenario": str(path), **({"key_file": str(key_file)} if key_file else {})})


def _scenario(
    arguments: argparse.Namespace, profile: Path | None, key_file: Path | None
) -> Scenario:
    source, overrides = arguments.source, options.overrides_from(arguments)
    if arguments.wall_gap is None and is_bare_map(source):
        overrides["wall_gap"] = USUAL_WALL_GAP
    if key_file:
        r_comm = arguments.r_comm or "network"
        overrides |= {"link": "mesh", "r_comm": r_comm, "key_file": key_file, "confine": True}
    if profile:
        scenario = load_with_profile(source, read_profile(profile), **overrides)
    else:
        scenario = load_scenario(source, **overrides)
    if key_file:
        floor_of(scenario)
    if scenario.path in (scenario.site_keys.get("map"), scenario.site_keys.get("graph")):
        return _with_advised_settings(scenario)
    return scenario  # A scenario that exists keeps its own.


def _with_advised_settings(scenario: Scenario) -> Scenario:
    usual = None if scenario.graph.xy is None else USUAL_TURN_RATE
    robots = tuple(replace(robot, turn_rate=robot.turn_rate or usual) for robot in scenario.robots)
    advised = replace(scenario, rule="rebalance", robots=robots)
    return replace(advised, rule="pairwise") if robots_leave_too_often(advised) else advised


@contextlib.contextmanager
def _new_file(path: Path, text: str, mode: int) -> Iterator[None]:
    """Never replaces a file. The new one goes again if writing it fails, or the block does."""
    file = open(path, "x", encoding="utf-8", opener=partial(os.open, mode=mode))  # noqa: SIM115
    try:
        with file:
            file.write(text)
        yield
    except BaseException:
        path.unlink()
        raise


def _provide_key(scenario: Scenario, path: Path) -> str:
    if os.path.lexists(path):
        read_key(scenario)
        return f"Kept {path}, which was there already. Fleets that share a key hear each other."
    with _new_file(path, f"{secrets.token_hex(_KEY_BYTES)}\n", 0o600):
        return f"Wrote {path}. Keep it secret: whoever has it can command the fleet."


def _next_steps(scenario: Scenario, path: Path, *, real: bool) -> list[str]:
    file, robot = shlex.quote(str(path)), scenario.robots[0]
    if not real:
        commands = ("simulate",) if scenario.graph.xy is None else ("graph", "simulate", "demo")
        return [f"gossip-coverage {command} {file}" for command in commands]
    docks = ", and add the docks" if robot.battery and not scenario.docks else ""
    return [
        f"1. In {path}, set each robot's start to where it stands{docks}. Then try it:",
        f"     gossip-coverage graph {file}",
        f"     gossip-coverage simulate {file}",
        f"2. Copy it, the map and {_KEY_FILE} to each robot, in the same layout.",
        "3. On each robot, with its own name, and with its Nav2 running:",
        f"     gossip-coverage doctor {file} --robot {robot.name}",
        f"     ros2 launch gossip_coverage robot.launch.py scenario:={file} robot:={robot.name}",
        "   If that Nav2 has a namespace, add namespace:=NAME.",
        "4. From any machine that has those files:",
        f"     gossip-coverage status {file}",
    ]
