"""`gossip-coverage world`: the Stage world and the Gazebo SDF of a map, with its robots."""

import argparse
from pathlib import Path

from gossip_coverage_core.inputs.checks.warning_list import warn_of_no_effect
from gossip_coverage_core.support.errors import InputError

from ..bringup.fleet import new_run_folder
from ..simulation.worlds import World, gazebo_world, stage_world
from . import options
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_fleet(parser)
    parser.add_argument(
        "--hil",
        action="store_true",
        help="only mirror the physical robots, and give the others their true pose as odometry",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="where stage.world and gazebo.sdf go (a new folder under runs/)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = options.scenario_from(arguments)
    if arguments.r_comm:
        warn_of_no_effect(["--r-comm"], "a world has no radio", "remove it")
    world = World(scenario, hil=arguments.hil)
    stage, gazebo = stage_world(world), gazebo_world(world)
    folder = arguments.output or new_run_folder(scenario)
    files = {folder / "stage.world": stage, folder / "gazebo.sdf": gazebo}
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already: remove it, or name another --output")
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
        print(f"{path.stem}: {path}")
    return Outcome({path.stem: str(path) for path in files})
