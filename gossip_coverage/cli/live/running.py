"""`gossip-coverage running`: prints the scenario that a fleet runs, as a file to edit and apply."""

import argparse
import logging
from dataclasses import asdict, replace
from pathlib import Path

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.inputs.template import commented_scenario
from gossip_coverage_core.scenario import Faults
from gossip_coverage_core.support.errors import InputError

from ...ros.checks.scenarios import file_name, name_and_date
from ...ros.robot_status import EditionLabel
from ..outcome import Outcome
from . import fleet as live

log = logging.getLogger(__name__)

add_arguments = live.add_arguments


def run(arguments: argparse.Namespace) -> Outcome:
    own = live.scenario_from(arguments)
    with live.live_fleet(own, arguments.wait, any_fleet=True) as fleet:
        fleet.read_editions()
    scenario, edition = fleet.scenario, edition_of(fleet.scenario)
    holders = sorted(name for name, each in fleet.editions.items() if each == edition)
    if not holders:
        raise InputError(
            f"no robot has given a scenario that fits {file_name(own)}: it needs the fleet's map "
            "and key, and the robots a later release than 0.2"
        )
    if others := sorted(fleet.statuses.keys() - {*holders}):
        log.warning("%s: another scenario is running there: see `status`", ", ".join(others))
    if edition.graph != scenario.graph.fingerprint:
        log.warning(
            "it was made for another map, and is shown on that of %s, less any place that is no "
            "longer on the floor",
            file_name(own),
        )
    text = f"# The fleet runs {name_and_date(edition, scenario.time_zone)}.\n"
    # The file's faults and plan may be for other robots. Paths are absolute, as none is near /.
    text += commented_scenario(replace(scenario, faults=Faults(), partition_file=None), Path("/"))
    print(text, end="")
    values = {"edition": asdict(EditionLabel.of(edition)), "robots": holders, "yaml": text}
    return Outcome(values)
