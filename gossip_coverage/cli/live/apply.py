"""`gossip-coverage apply`: gives a running fleet a new scenario."""

import argparse
import logging
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from gossip_coverage_core.inputs.faults import check_known
from gossip_coverage_core.inputs.values import Where, text
from gossip_coverage_core.scenario import Scenario

from ...client.change import Change, Uptake
from ...ros.checks.scenarios import file_name, name_and_date, name_of
from ...ros.robot_status import EditionLabel
from ..outcome import Outcome
from . import fleet as live
from .columns import print_lines

log = logging.getLogger(__name__)

_REACHED_BY = (
    "A mesh does not answer a wrong key. `apply` cannot change link, port or key_file, which are "
    "each machine's own"
)
_WORDS = {
    "has": "confirmed by {names}",
    "pending": "not yet by {names}, which will take it up between jobs, or from another robot",
    "absent": "no answer from {names}, which will take it up from any robot once it is back",
    "refused": "refused by {names}, as {reason}",
    "unable": "{names} cannot take it, as {reason}",
    "other": "the other change runs on {names}",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    live.add_arguments(parser, "the scenario that the fleet is to run")
    parser.add_argument("--dry-run", action="store_true", help="only show what would change")
    live.add_sender_arguments(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    own, by = live.scenario_from(arguments), text(arguments.by, Where(key="--by"))
    try:
        with live.live_fleet(own, arguments.wait, any_fleet=True) as fleet:
            if arguments.robot:
                check_known(
                    "--robot", arguments.robot, sorted(fleet.robots), "the robots that answer"
                )
            change = Change(fleet, by)
            print_lines(_plan(change, own))
            for warning in (warnings := [*change.warnings()]):
                log.warning("%s", warning)
            if not arguments.dry_run:
                change.carry_out(arguments.robot)
    except live.NoAnswer as error:
        raise live.NoAnswer(error.cause, f"{error.fix}. {_REACHED_BY}") from None
    uptakes, winner = change.uptakes(), change.lost_to
    states = {each.state for each in uptakes}
    is_taken = arguments.dry_run or change.is_taken
    print_lines(_result(change, uptakes, own, is_dry=arguments.dry_run))
    values = {
        "dry_run": arguments.dry_run,
        "changed": change.is_new and not arguments.dry_run and is_taken and not winner,
        "changes": [each._asdict() for each in change.differences],
        "edition": asdict(EditionLabel.of(change.before if arguments.dry_run else change.edition)),
        "lost_to": winner and asdict(EditionLabel.of(winner)),
        "robots": [each._asdict() for each in uptakes],
        "confirmed": [each.name for each in uptakes if each.state == "has"],
        "unconfirmed": [each.name for each in uptakes if each.state != "has"],
        "warnings": warnings,
    }
    return Outcome(values, is_taken and not winner and states.isdisjoint({"refused", "unable"}))


def _plan(change: Change, own: Scenario) -> Iterator[str]:
    yield f"the fleet runs {name_and_date(change.before, own.time_zone)}"
    if change.differences:
        yield f"with {file_name(own)}:"
        yield from (f"  {each.text}" for each in change.differences)
        return
    yield f"nothing to change: {file_name(own)} says the same"
    for name in change.left_behind:
        yield f"but {name} cannot run the last change on its map, which takes a new one to mend"
    for name, keys in change.out_of_line.items():
        yield f"but the file of {name} differs in {', '.join(keys)}, which takes a change to mend"


def _result(
    change: Change, uptakes: Sequence[Uptake], own: Scenario, *, is_dry: bool
) -> Iterator[str]:
    if is_dry:
        uptakes = [each for each in uptakes if each.state in ("absent", "unable")]
        yield "this was a dry run, and no robot was told"
    elif winner := change.lost_to:
        uptakes = [each for each in uptakes if each.state == "other"]
        yield (
            f"this change lost to {name_and_date(winner, own.time_zone)}, which was made at the "
            "same time: see that with `gossip-coverage running`, add your edits, and apply again"
        )
    elif not change.is_taken:
        uptakes = [each for each in uptakes if each.state != "absent"]
        yield f"no robot has confirmed {name_of(change.edition)}: see `status`, or try again"
    elif change.is_new:
        yield f"applied as {name_of(change.edition)}"
    elif not change.edition.number:
        uptakes = [each for each in uptakes if each.state == "unable"]
    for state, words in _WORDS.items():
        for reason in dict.fromkeys(each.reason for each in uptakes if each.state == state):
            names = (each.name for each in uptakes if each[1:] == (state, reason))
            yield "  " + words.format(names=", ".join(names), reason=reason)
