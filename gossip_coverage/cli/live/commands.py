"""`gossip-coverage pause`, `resume`, `leave`, `join` and `charge`."""

import argparse
from collections.abc import Sequence
from functools import partial

from gossip_coverage_core.inputs.faults import check_known

from ...client.orders import commands_of, next_stamp
from ..outcome import Outcome
from . import fleet as live
from .columns import print_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    live.add_arguments(parser)
    for_all = parser.get_default("command") != "leave"  # Nobody would be left to take the floor.
    parser.add_argument(
        "--robot",
        action="append",
        required=not for_all,
        metavar="NAME",
        help="the robot; give it again for another" + " (all)" * for_all,
    )


def run(arguments: argparse.Namespace) -> Outcome:
    """Robots do not pass a command on, so each has to confirm it."""
    with live.live_fleet(live.scenario_from(arguments), arguments.wait) as fleet:
        for name in arguments.robot or ():
            check_known("--robot", name, fleet.names, "robots")
        names = [*dict.fromkeys(arguments.robot or fleet.names)]
        stamp = next_stamp(fleet.statuses, commands_of)
        answer = partial(_answer, fleet, stamp)
        request = {"command": arguments.command, "stamp": stamp}
        requests = [{**request, "robot": name} for name in arguments.robot or [None]]
        fleet.ask(requests, lambda: all(answer(name) for name in names if name in fleet.statuses))
    robots = []
    for name in names:
        confirmed, message = answer(name) or (False, f"{name} has not confirmed: try again")
        robots.append({"name": name, "confirmed": confirmed, "message": message})
    print_lines(str(robot["message"]) for robot in robots)
    return Outcome({"robots": robots}, succeeded=all(robot["confirmed"] for robot in robots))


def _answer(fleet: live.LiveFleet, stamp: int, name: str) -> Sequence[object] | None:
    status = fleet.statuses.get(name)
    return status.commands.get(str(stamp)) if status else None
