"""`gossip-coverage close`: keeps a running fleet out of an area."""

import argparse
from typing import Any

from ...client.orders import closing_times
from ..numbers import positive
from ..outcome import Outcome
from . import orders, times


def add_arguments(parser: argparse.ArgumentParser) -> None:
    orders.add_arguments(parser)
    when: dict[str, Any] = {"type": times.time_of_day, "metavar": "WHEN"}
    parser.add_argument("--start", help="22:00, Sat 22:00 or 2027-01-04T22:00 (now)", **when)
    end = parser.add_mutually_exclusive_group()
    end.add_argument("--until", help="likewise, after the start", **when)
    end.add_argument(
        "--duration", type=positive, metavar="SECONDS", help="by default, until it is opened"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    with orders.fleet_for(arguments, "close") as (fleet, area):
        today, time_zone = fleet.date, fleet.scenario.time_zone
        start, end = _dates(arguments, time_zone, today)
        keys = closing_times(start, end, time_zone, today)
        keys["duration"] = arguments.duration or keys["duration"]  # A date holds fewer digits.
        outcome = orders.give_order(arguments, fleet, {"close": area, **keys})
    if outcome.succeeded and (start or arguments.until):
        begins = times.in_words(start, time_zone) if start else "now"
        ends = times.in_words(end, time_zone) if end else "it is opened"
        print(f"closed from {begins} until {ends} ({time_zone or times.NO_TIME_ZONE})")
    return Outcome({**outcome.values, "start": start, "end": end}, outcome.succeeded)


def _dates(
    arguments: argparse.Namespace, time_zone: str | None, today: float
) -> tuple[float | None, float | None]:
    start = arguments.start and times.coming_date("--start", arguments.start, time_zone, today)
    if arguments.until:
        after = (start or today) + 1
        return start, times.coming_date("--until", arguments.until, time_zone, after)
    return start, arguments.duration and (start or today) + arguments.duration
