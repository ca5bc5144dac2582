"""Robots in Stage as a user has them: each under a Nav2 of its own, and with no coverage node."""

import pickle
from pathlib import Path

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from gossip_coverage.bringup import simulators
from gossip_coverage.bringup.nav2 import nav2
from gossip_coverage.bringup.nodes import shutdown_allowance
from gossip_coverage.simulation.worlds import World
from gossip_coverage_core.inputs import load_scenario


def build(context):
    folder = Path(context.launch_configurations["folder"])
    speedup, setups = pickle.loads((folder / "setups.pickle").read_bytes())
    world = World(load_scenario(folder / "scenario.yaml"), speedup=speedup)
    only = context.launch_configurations.get("only")
    stage = [] if only == "nav2" else simulators.stage(world, folder, gui=False)
    stacks = [] if only == "stage" else [nav2(setup, folder) for setup in setups]
    return [shutdown_allowance(), *stage, *stacks]


def generate_launch_description():
    return LaunchDescription([OpaqueFunction(function=build)])
