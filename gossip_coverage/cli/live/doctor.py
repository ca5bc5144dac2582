"""`gossip-coverage doctor`: what keeps a live robot or its fleet from covering, and the fix."""

import argparse
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.scenario import Scenario, floor_of
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.progress import doing

from ...client.fleet import LiveFleet, NoAnswer
from ...client.lines import open_line
from ...ros.checks.advice import lost_changes
from ...ros.checks.finding import Finding
from ...ros.checks.scenarios import name_and_date
from ..outcome import Outcome
from .columns import print_columns
from .fleet import ANY_FILE, scenario_from
from .overview import edition_of_fleet

_SETTINGS = {
    "map_frame": "the frame of the map (the running node's, the scenario's, or map)",
    "base_frame": "the frame of the base (the running node's, the scenario's, or base_link)",
    "tf_topic": "where transforms come (the running node's, the scenario's, or tf)",
}
_WAIT = 4.5  # s for robots to answer
_ROS_NAME = re.compile(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*/?", re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SCENARIO", help=ANY_FILE)
    parser.add_argument("--robot", metavar="NAME", help="a robot whose Nav2 to check too")
    parser.add_argument("--namespace", help="that of its Nav2, or / for none (it is sought)")
    for name, summary in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", metavar="NAME", help=summary)


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = scenario_from(arguments, needs_ros=bool(arguments.robot))
    running = Future[Scenario]()
    examine = _examiner(arguments, scenario, running) if arguments.robot else None
    with doing(f"examining {arguments.robot or 'the fleet'}"), ThreadPoolExecutor(1) as thread:
        fleet = thread.submit(_examine_fleet, scenario, arguments.robot, running)
        findings = [*(examine() if examine else ()), *fleet.result()]
    print_columns([(finding.level, finding.check, finding.text) for finding in findings])
    healthy = all(finding.level != "fail" for finding in findings)
    listed = [finding._asdict() for finding in findings]
    return Outcome({"robot": arguments.robot, "healthy": healthy, "findings": listed}, healthy)


def _examiner(
    arguments: argparse.Namespace, scenario: Scenario, running: Future[Scenario]
) -> Callable[[], list[Finding]]:
    from ...robot.doctor import examine  # `--help` works without ROS.

    floor_of(scenario)
    robot = find_robot(scenario, arguments.robot).name
    for name in (arguments.namespace, arguments.tf_topic):
        if name and (not _ROS_NAME.fullmatch(name) or len(name) > 200):
            raise InputError(f"{name!r} is no ROS name: use letters, digits, _ and /")
    namespace = None if arguments.namespace is None else f"/{arguments.namespace.strip('/')}"
    given = {name: (getattr(arguments, name) or "").rstrip("/") for name in _SETTINGS}
    settings = {name: value for name, value in given.items() if value}
    return partial(examine, scenario, robot, namespace, settings, running)


def _examine_fleet(
    scenario: Scenario, robot: str | None, running: Future[Scenario]
) -> list[Finding]:
    """A robot is checked before the fleet is started, so with one, the others may not have been."""
    with open_line(scenario) as line:
        fleet = LiveFleet(scenario, _WAIT, line)
        fleet.find()
        running.set_result(fleet.scenario)
        try:
            fleet.call_the_roll(any_fleet=True)
        except NoAnswer as error:
            return [Finding("fleet", "skip" if robot else "fail", error.cause, error.fix)]
        problems = fleet.problems()
    silent = [name for each in problems if each.check == "silent" for name in each.robots]
    is_starting = robot and silent and all(fleet.last_heard(name) is None for name in silent)
    findings = [*_editions(fleet)]
    for each in problems:
        follows = each.check == "silent" or (each.check == "floor" and not each.robots)
        is_mild = (is_starting and follows) or (robot and each.check == "file")
        findings.append(Finding("fleet", "warn" if is_mild else "fail", each.named_cause, each.fix))
    if not problems:
        cause = "all robots answer, run this scenario, and share the floor"
        findings.append(Finding("fleet", "ok", cause))
    return findings


def _editions(fleet: LiveFleet) -> Iterator[Finding]:
    """Who has the latest change. Those that have not are a problem of the fleet."""
    edition = edition_of_fleet(fleet)
    if edition.number:
        names = sorted(name for name, s in fleet.statuses.items() if s.edition == edition)
        which = name_and_date(edition, fleet.scenario.time_zone)
        yield Finding("edition", "ok", f"{which}, runs on {', '.join(names)}")
    for lost in lost_changes(fleet.statuses, fleet.scenario.time_zone):
        yield Finding("edition", "warn", lost.cause, lost.fix)
