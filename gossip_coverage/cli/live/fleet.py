"""What all live commands share: their arguments, and the fleet that those name."""

import argparse
import importlib.util

from gossip_coverage_core.inputs.load import load_without_jobs
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ...client.fleet import LiveFleet as LiveFleet
from ...client.fleet import NoAnswer as NoAnswer
from ...client.fleet import live_fleet as live_fleet
from ...ros.limits import check_drivable
from ..numbers import positive

ANY_FILE = "the fleet's scenario, from before or after any change"


def add_arguments(parser: argparse.ArgumentParser, source: str = ANY_FILE) -> None:
    parser.add_argument("source", metavar="SCENARIO", help=source)
    parser.add_argument(
        "--wait",
        type=positive,
        default=5.0,
        metavar="SECONDS",
        help="how long to wait for a robot that does not answer (5)",
    )


def add_sender_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--by", default="operator", metavar="NAME", help="whom the fleet shows")
    parser.add_argument(
        "--robot", metavar="NAME", help="tell only this robot, which tells the rest"
    )


def scenario_from(arguments: argparse.Namespace, *, needs_ros: bool = False) -> Scenario:
    """A fleet on a mesh is reached without ROS."""
    scenario = load_without_jobs(arguments.source)
    check_drivable(scenario)
    if (needs_ros or scenario.link != "mesh") and importlib.util.find_spec("rclpy") is None:
        raise InputError("this command needs ROS 2: source your installation")
    return scenario
