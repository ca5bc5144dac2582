"""Whether all machines run one scenario, and whether a file says the same."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.inputs.editions.differences import differences
from gossip_coverage_core.inputs.editions.local_keys import NEED_A_RESTART
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.scenario.hours import date_in_words
from gossip_coverage_core.support.errors import InputError

from ..fleet_key import read_key
from ..robot_status import CENTRAL_NODES, EditionLabel, RobotStatus, Statuses
from .finding import Problem, grouped
from .scenario_digest import differing_keys, digests_of

NEW_MAP = "a new map needs a restart, so copy it and its scenario to one robot after another"


class ScenarioCheck:
    """An operator's machine need not have the key. It then cannot read the fleet's edition, so
    `scenario` is its file's, and the robots show which key and edition are the right ones.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._edition = scenario, EditionLabel.of(edition_of(scenario))
        try:
            self._digests, self._has_key = digests_of(scenario, read_key(scenario)), True
        except InputError:
            self._digests, self._has_key = digests_of(scenario, None), False

    def differing(self, statuses: Statuses) -> list[Problem]:
        wanted, file = self._digests, file_name(self._scenario)
        if not self._has_key:
            keys = Counter(status.scenario.get("key_file") for status in statuses.values())
            wanted = {**wanted, "key_file": next((k for k, _ in keys.most_common() if k), "")}
        ours = file if self._scenario.edition is None else "the fleet's"
        cause = f"the scenario differs from {ours} in "
        return grouped(
            Problem("scenario", (name,), cause + ", ".join(differing), _fix(differing, file))
            for name, status in sorted(statuses.items())
            if (differing := self._keys_of(status, wanted))
        )

    def laggards(self, statuses: Statuses) -> Iterator[Problem]:
        """Those that run another edition."""
        ours = self._edition if self._has_key else latest_edition(statuses) or self._edition
        for name, status in sorted(statuses.items()):
            theirs = status.edition
            if theirs is None and ours.number:
                cause = f"its release cannot take {name_of(ours)}"
                yield Problem("edition", (name,), cause, "upgrade it")
            elif theirs and theirs != ours and (theirs.number or ours.number):
                cause = f"it runs {name_of(theirs)}, and not {name_of(ours)}"
                yield Problem("edition", (name,), cause, _cure(status, theirs, ours))

    def _keys_of(self, status: RobotStatus, wanted: Mapping[str, str]) -> list[str]:
        """Those in which it differs. Once there has been a change, the edition stands for most."""
        keys = differing_keys(wanted, status.scenario)
        if self._edition.number or (status.edition and status.edition.number):
            counted = NEED_A_RESTART if self._has_key else wanted.keys() - {"initial_partition"}
            keys = [key for key in keys if key in counted]
        return keys or ([] if status.is_on(self._scenario.graph) else ["map"])


def latest_edition(statuses: Statuses) -> EditionLabel | None:
    labels = (status.edition for status in statuses.values() if status.edition)
    return max(labels, key=lambda each: (each.number, each.date, each.digest), default=None)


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


def _cure(status: RobotStatus, theirs: EditionLabel, ours: EditionLabel) -> str:
    if reason := status.refused_editions.get(ours.digest):
        return f"apply a scenario that it can run, as {reason}"
    if theirs.number > ours.number:
        return "check that this machine has that robot's map and key"
    if status.robot in CENTRAL_NODES:
        return "check that it has the fleet's map and key"
    return "it takes that up when it next meets another robot, or at once on `apply`"


def _fix(keys: Collection[str], file: str) -> str:
    if "map" in keys:
        return NEW_MAP
    if NEED_A_RESTART.isdisjoint(keys):
        return f"give all robots one scenario, with `gossip-coverage apply {file}`"
    return "copy one scenario, map and key to every machine, and restart the nodes"
