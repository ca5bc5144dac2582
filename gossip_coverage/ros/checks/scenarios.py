"""Whether all machines run one scenario, and whether a file says the same."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.inputs.editions.differences import differences
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.scenario.hours import date_in_words
from gossip_coverage_core.support.errors import InputError

from ..fleet_key import read_key
from ..robot_status import CENTRAL_NODES, EditionLabel, RobotStatus, Statuses
from .finding import Problem, grouped
from .scenario_digest import NEED_A_RESTART, differing_keys, digests_of

NEW_MAP = "a new map needs a restart, so copy it and its scenario to one robot after another"


class ScenarioCheck:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._edition = scenario, edition_of(scenario)
        self._digests = digests_of(scenario, None)
        del self._digests["key_file"]  # An operator's machine need not have the key.
        with suppress(InputError):
            self._digests = digests_of(scenario, read_key(scenario))

    def keys_of(self, status: RobotStatus, usual_key: str = "") -> list[str]:
        """Those in which it differs. Once there has been a change, the edition stands for most."""
        wanted = {"key_file": usual_key, **self._digests} if usual_key else self._digests
        keys = differing_keys(wanted, status.scenario)
        if self._is_after_a_change(status):
            keys = [key for key in keys if key in NEED_A_RESTART]
        return keys or ([] if status.is_on(self._scenario.graph) else ["map"])

    def differing(self, statuses: Statuses) -> list[Problem]:
        """Where this machine has no key, that of most robots is taken for the right one."""
        keys = Counter(status.scenario.get("key_file") for status in statuses.values())
        usual = next((key for key, _ in keys.most_common() if key), "")
        file = file_name(self._scenario)
        ours = file if self._scenario.edition is None else "the fleet's"
        return grouped(
            Problem(
                "scenario",
                (name,),
                f"the scenario differs from {ours} in {', '.join(differing)}",
                _fix(differing, file),
            )
            for name, status in sorted(statuses.items())
            if (differing := self.keys_of(status, usual))
        )

    def laggards(self, statuses: Statuses) -> Iterator[Problem]:
        """Those that run another edition."""
        ours = name_of(self._edition)
        for name, status in sorted(statuses.items()):
            theirs = status.edition
            if not self._is_after_a_change(status):
                continue
            if theirs is None:
                yield Problem("edition", (name,), f"its release cannot take {ours}", "upgrade it")
            elif theirs.digest != self._edition.digest:
                cause = f"it runs {name_of(theirs)}, and not {ours}"
                yield Problem("edition", (name,), cause, self._cure(status, theirs))

    def _cure(self, status: RobotStatus, theirs: EditionLabel) -> str:
        if reason := status.refused_editions.get(self._edition.digest):
            return f"apply a scenario that it can run, as {reason}"
        if theirs.number > self._edition.number:
            return "check that this machine has that robot's map and key"
        if status.robot in CENTRAL_NODES:
            return "check that it has the fleet's map and key"
        return "it takes that up when it next meets another robot, or at once on `apply`"

    def _is_after_a_change(self, status: RobotStatus) -> bool:
        return bool(self._edition.number or (status.edition and status.edition.number))


def stale_file(own: Scenario, running: Scenario) -> Iterator[Problem]:
    keys = dict.fromkeys(each.key for each in differences(running, own))
    if own.graph.fingerprint != running.graph.fingerprint:
        fix = NEW_MAP
        keys["map"] = None
    else:
        fix = "`apply` gives the fleet this file, and `running` prints the fleet's scenario"
    if keys:
        cause = f"{file_name(own)} differs from what the fleet runs in {', '.join(keys)}"
        yield Problem("file", (), cause, fix)


def file_name(scenario: Scenario) -> str:
    return scenario.path.name if scenario.path else scenario.name


def name_of(edition: Edition | EditionLabel) -> str:
    if not edition.number:
        return "the scenario from before any change"
    return f"change {edition.number} by {edition.by}"


def name_and_date(edition: Edition | EditionLabel, time_zone: str | None) -> str:
    """As in "change 3 by Ann, of Mon 2027-01-04 22:00 Europe/Berlin"."""
    if not edition.number:
        return name_of(edition)
    time_zone = time_zone or "UTC"
    return f"{name_of(edition)}, of {date_in_words(edition.date, time_zone)} {time_zone}"


def _fix(keys: Collection[str], file: str) -> str:
    if "map" in keys:
        return NEW_MAP
    if NEED_A_RESTART.isdisjoint(keys):
        return f"give all robots one scenario, with `gossip-coverage apply {file}`"
    return "copy one scenario, map and key to every machine, and restart the nodes"
