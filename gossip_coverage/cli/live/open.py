"""`gossip-coverage open`: opens an area, whether an operator or a robot closed it."""

import argparse

from ..outcome import Outcome
from . import orders

add_arguments = orders.add_arguments


def run(arguments: argparse.Namespace) -> Outcome:
    with orders.fleet_for(arguments, "open") as (fleet, area):
        return orders.give_order(arguments, fleet, {"open": area})
