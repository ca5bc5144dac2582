"""Gives the saved file to the running fleet. It is a job for a worker."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from gossip_coverage_core.inputs.checks.warning_list import in_words
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ...client.change import Change
from ...client.fleet import NoAnswer, live_fleet
from ...report.shift.change_words import change_in_words
from ...ros.checks.scenarios import name_and_date, name_of
from ...ros.limits import check_drivable
from .models import ApplyOrder, ApplyResult, RobotUptake
from .opened import OpenedFile, SiteConflict, SiteSource, reading_files
from .wording import sentence

_WAIT = 5.0  # s for robots to answer, and then to confirm


class FleetSilent(InputError):
    """Unlike NoAnswer, it can be pickled."""


class AppliedSite(NamedTuple):
    result: ApplyResult
    digest: str | None
    """Of the edition that says what the file says, where the fleet has one."""


def apply(
    source: SiteSource,
    order: ApplyOrder,
    by: str,
    as_run: Callable[[Scenario], Scenario],
    known: str | None,
) -> AppliedSite:
    """`known` is the digest of the last edition that the file was seen to agree with."""
    with reading_files():
        file = OpenedFile(source)
        if file.is_bare:
            raise SiteConflict("there is only a map so far: save the site first")
        if file.version != order.version:
            raise SiteConflict(f"{file.path.name} has changed since you read it: read it again")
        own = as_run(file.scenario_of(file.document))
    check_drivable(own)
    try:
        with live_fleet(own, _WAIT, any_fleet=True) as fleet:
            change = Change(fleet, by)
            if order.replaces not in (None, change.before.digest):
                raise SiteConflict(f"the fleet has just taken {name_of(change.before)}: look again")
            warnings = [*_undoing(change, own, known), *change.warnings()]
            if not order.dry_run:
                change.carry_out(None)
    except NoAnswer as error:
        raise FleetSilent(str(error)) from None
    applied = not order.dry_run and change.is_taken and not change.lost_to
    result = ApplyResult(
        runs=change.before.digest,
        changes=[sentence(change_in_words(each.text)) for each in change.differences],
        warnings=[*map(sentence, warnings)],
        applied=applied,
        summary=sentence(_summary(change, own, is_dry=order.dry_run)),
        robots=[RobotUptake(**each._asdict()) for each in change.uptakes()],
    )
    return AppliedSite(result, change.edition.digest if applied or not change.is_new else None)


def _undoing(change: Change, own: Scenario, known: str | None) -> Iterator[str]:
    before = change.before
    if change.differences and before.number and before.digest != known:
        yield (
            f"the fleet runs {name_and_date(before, own.time_zone)}, which was not applied from "
            "here. Whatever of it is not in this file will be undone: check the list of changes"
        )


def _summary(change: Change, own: Scenario, *, is_dry: bool) -> str:
    if not change.is_new:
        return "the fleet runs this already"
    if is_dry:
        return f"the fleet runs {name_and_date(change.before, own.time_zone)}. Nothing was sent"
    if winner := change.lost_to:
        return f"it lost to {name_of(winner)}, which was made at the same time: see what that did"
    if not change.is_taken:
        return "no robot has confirmed it: try again"
    confirmed = in_words(each.name for each in change.uptakes() if each.state == "has")
    return f"applied as {name_of(change.edition)}, and confirmed by {confirmed}"
