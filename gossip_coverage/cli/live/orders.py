"""What `close` and `open` have in common."""

import argparse
import re
import time
from typing import Any

from gossip_coverage_core.inputs import schema
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.values import Where, text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.areas import check_area
from gossip_coverage_core.support.arrays import Corners
from gossip_coverage_core.support.errors import InputError

from ..outcome import Outcome
from . import fleet as live


def add_arguments(parser: argparse.ArgumentParser) -> None:
    live.add_arguments(parser)
    area = parser.add_mutually_exclusive_group(required=True)
    area.add_argument("--zone", metavar="NAME", help="one of the scenario's zones")
    area.add_argument("--polygon", metavar="'X,Y X,Y X,Y'", help="corners in the map frame")
    parser.add_argument("--by", default="operator", metavar="NAME", help="whom the fleet shows")
    parser.add_argument(
        "--robot", metavar="NAME", help="tell only this robot, which tells the rest"
    )


def give_order(arguments: argparse.Namespace, verb: str, **more: Any) -> Outcome:
    scenario = live.scenario_from(arguments)
    polygon = _polygon(arguments, scenario)
    check_area(scenario.graph, polygon, "the polygon", may_be_all=verb == "open")
    by = text(arguments.by, Where(key="--by"))
    request = {verb: polygon, "by": by, "robot": arguments.robot, **more}
    with live.live_fleet(scenario, arguments.wait) as fleet:
        statuses = fleet.statuses
        if arguments.robot:
            check_known("--robot", arguments.robot, fleet.names, "robots")
        # The date orders operators who cannot see each other. A wrong one must not void the order.
        known = [order.stamp for status in statuses.values() for order in status.orders]
        stamp = max(time.time_ns() // 1000, max(known, default=0) + 1)

        def confirmed() -> list[str]:
            return [n for n, s in statuses.items() if stamp in (each.stamp for each in s.orders)]

        def refusals() -> list[str]:
            return [s.refusals[str(stamp)] for s in statuses.values() if str(stamp) in s.refusals]

        fleet.ask(
            [{**request, "stamp": stamp}],
            lambda: len(confirmed()) + len(refusals()) >= len(statuses),
        )
    if refusals() and not confirmed():
        raise InputError(f"the fleet refused: {refusals()[0]}")
    done = [name for name in fleet.names if name in confirmed()]
    rest = [name for name in fleet.names if name not in done]
    print(f"confirmed by {', '.join(done)}" if done else "no robot has confirmed: try again")
    if done and rest:
        print(f"not yet by {', '.join(rest)}, which will hear of it from the others")
    values = {"polygon": polygon, "stamp": stamp, "confirmed": done, "unconfirmed": rest}
    return Outcome(values, succeeded=bool(done))


def _polygon(arguments: argparse.Namespace, scenario: Scenario) -> Corners:
    if arguments.zone is not None:
        check_known("--zone", arguments.zone, list(scenario.zones), "zones")
        return scenario.zones[arguments.zone]
    numbers = re.findall(r"[^\s,;\[\]()]+", arguments.polygon)
    corners = [numbers[at : at + 2] for at in range(0, len(numbers), 2)]
    return schema.corners(corners, Where(key="--polygon"))
