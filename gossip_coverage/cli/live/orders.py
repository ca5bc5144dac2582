"""What `close` and `open` have in common."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gossip_coverage_core.inputs import schema
from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.values import Where, text
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.areas import check_area
from gossip_coverage_core.support.arrays import Corners
from gossip_coverage_core.support.errors import InputError

from ...client.fleet import LiveFleet
from ...client.orders import next_stamp, orders_of
from ..outcome import Outcome
from . import fleet as live
from .columns import print_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    live.add_arguments(parser)
    area = parser.add_mutually_exclusive_group(required=True)
    area.add_argument("--zone", metavar="NAME", help="one of the fleet's zones")
    area.add_argument("--polygon", metavar="'X,Y X,Y X,Y'", help="corners in the map frame")
    live.add_sender_arguments(parser)


@contextmanager
def fleet_for(
    arguments: argparse.Namespace, verb: str
) -> Iterator[tuple[LiveFleet, Corners | str]]:
    """With the area. Where the fleet's scenario cannot be read here, that is the zone's name."""
    own = live.scenario_from(arguments)
    text(arguments.by, Where(key="--by"))
    polygon = None if arguments.polygon is None else _polygon(arguments.polygon, own, verb)
    try:
        with live.live_fleet(own, arguments.wait) as fleet:
            if polygon is None and fleet.knows_scenario:
                polygon = _zone(arguments.zone, fleet.scenario)
            yield fleet, polygon or arguments.zone
    except live.NoAnswer:
        if (
            polygon is None
        ):  # With no fleet to ask, a zone that the file lacks is the thing to name.
            _zone(arguments.zone, own)
        raise


def give_order(arguments: argparse.Namespace, fleet: LiveFleet, order: dict[str, Any]) -> Outcome:
    if arguments.robot:
        check_known("--robot", arguments.robot, fleet.names, "robots")
    stamp = next_stamp(fleet.statuses, orders_of)

    def confirmed() -> list[str]:
        return [name for name, status in fleet.statuses.items() if stamp in orders_of(status)]

    def refusals() -> dict[str, str]:
        statuses = fleet.statuses.items()
        return {name: s.refusals[str(stamp)] for name, s in statuses if str(stamp) in s.refusals}

    fleet.ask(
        [{**order, "by": arguments.by, "robot": arguments.robot, "stamp": stamp}],
        lambda: len(confirmed()) + len(refusals()) >= len(fleet.statuses),
    )
    if (refused := refusals()) and not confirmed():
        raise InputError(f"the fleet refused: {next(iter(refused.values()))}")
    done = [name for name in fleet.names if name in confirmed()]
    rest = [name for name in fleet.names if name not in done]
    print(f"confirmed by {', '.join(done)}" if done else "no robot has confirmed: try again")
    print_lines(f"refused by {name}: {refused[name]}" for name in rest if name in refused)
    if done and (later := [name for name in rest if name not in refused]):
        print(f"not yet by {', '.join(later)}, which will hear of it from the others")
    area = (
        orders_of(fleet.statuses[done[0]])[stamp] if done else order.get("close", order.get("open"))
    )
    values = {"polygon": area, "stamp": stamp, "confirmed": done, "unconfirmed": rest}
    return Outcome(values, succeeded=bool(done))


def _zone(name: str, scenario: Scenario) -> Corners:
    check_known("--zone", name, list(scenario.zones), "zones")
    return scenario.zones[name]


def _polygon(given: str, scenario: Scenario, verb: str) -> Corners:
    numbers = re.findall(r"[^\s,;\[\]()]+", given)
    corners = [numbers[at : at + 2] for at in range(0, len(numbers), 2)]
    polygon = schema.corners(corners, Where(key="--polygon"))
    check_area(scenario.graph, polygon, "the polygon", may_be_all=verb == "open")
    return polygon
