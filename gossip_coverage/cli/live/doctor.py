"""`gossip-coverage doctor`: what would keep a live robot from covering, and the fix."""

import argparse
import re

from gossip_coverage_core.scenario import floor_of
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.progress import doing

from ..outcome import Outcome
from .fleet import scenario_from

_SETTINGS = {
    "map_frame": "the frame of the map (the running node's, the scenario's, or map)",
    "base_frame": "the frame of the base (the running node's, the scenario's, or base_link)",
    "tf_topic": "where transforms come (the running node's, the scenario's, or tf)",
}
_ROS_NAME = re.compile(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*/?", re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SCENARIO", help="the scenario that the fleet runs")
    parser.add_argument("--robot", required=True, metavar="NAME", help="the robot to check")
    parser.add_argument("--namespace", help="that of its Nav2, or / for none (it is sought)")
    for name, summary in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", metavar="NAME", help=summary)


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = scenario_from(arguments, needs_ros=True)
    from ...robot.doctor import examine  # `--help` works without ROS.
    from ...ros.roster import find_robot

    floor_of(scenario)
    robot = find_robot(scenario, arguments.robot).name
    for name in (arguments.namespace, arguments.tf_topic):
        if name and (not _ROS_NAME.fullmatch(name) or len(name) > 200):
            raise InputError(f"{name!r} is no ROS name: use letters, digits, _ and /")
    namespace = None if arguments.namespace is None else f"/{arguments.namespace.strip('/')}"
    given = {name: (getattr(arguments, name) or "").rstrip("/") for name in _SETTINGS}
    settings = {name: value for name, value in given.items() if value}
    with doing(f"examining {robot}"):
        findings = examine(scenario, robot, namespace, settings)
    for finding in findings:
        print(f"{finding.level:<5} {finding.check:<12} {finding.text}")
    healthy = all(finding.level != "fail" for finding in findings)
    listed = [finding._asdict() for finding in findings]
    return Outcome({"robot": robot, "healthy": healthy, "findings": listed}, healthy)
