"""Gives a running fleet a new scenario, and finds out what became of it."""

import time
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from gossip_coverage_core.inputs.checks.warning_list import in_words
from gossip_coverage_core.inputs.editions import edition_of, make_edition
from gossip_coverage_core.inputs.editions.differences import Difference, differences
from gossip_coverage_core.inputs.editions.local_keys import NEED_A_RESTART
from gossip_coverage_core.scenario import Edition
from gossip_coverage_core.support.errors import InputError

from ..ros.checks.scenario_digest import differing_keys, digests_of, ros_digest
from ..ros.checks.scenarios import NEW_MAP, file_name
from ..ros.fleet_key import read_key
from .fleet import LiveFleet

_TIME_FOR_RIVALS = 2.5  # s. An `apply` that is later than that shows what it undoes.
_EACH_MACHINE = "edit the file on every machine, and restart the nodes"


class Uptake(NamedTuple):
    """Of a change, by one robot."""

    name: str
    state: Literal["has", "pending", "absent", "refused", "unable", "other"]
    """`other` where it runs a change that won over this one."""
    reason: str = ""


class Change:
    """Making one tells no robot, and raises InputError where the file cannot be applied."""

    def __init__(self, fleet: LiveFleet, by: str) -> None:
        self._fleet = fleet
        self._digests = digests_of(fleet.own, read_key(fleet.own))
        fleet.read_editions()
        self._check_keys()
        self._check_base()
        self.before = edition_of(fleet.scenario)
        self.differences: Sequence[Difference] = differences(fleet.scenario, fleet.own)
        self.out_of_line = {} if self.before.number or self.differences else self._odd_files()
        """The robots whose files differ, and in what. Only a change brings those into line."""
        self.left_behind = sorted(filter(self._cannot_run_the_last_change, fleet.statuses))
        """As where a new map has built over a dock. They need a change with a higher number."""
        self.edition = self.before
        if self.differences or self.out_of_line or self.left_behind:
            saved = [status.saved_change for status in fleet.statuses.values()]
            above = max(saved + [edition.number for edition in fleet.editions.values()])
            self.edition = make_edition(
                fleet.own, fleet.scenario, by=by, date=time.time(), above=above
            )

    @property
    def is_new(self) -> bool:
        return self.edition != self.before

    @property
    def is_taken(self) -> bool:
        """By any robot, which passes it on."""
        return any(each.state == "has" for each in self.uptakes())

    def carry_out(self, robot: str | None) -> None:
        """Tells one robot, or all."""
        fleet = self._fleet

        def is_answered() -> bool:
            fleet.follow()
            return not any(each.state == "pending" for each in self.uptakes())

        if not is_answered():
            fleet.offer(self.edition, robot, is_answered)
        if self.is_new:
            fleet.listen_until(lambda: False, _TIME_FOR_RIVALS)
            fleet.read_editions()

    @property
    def lost_to(self) -> Edition | None:
        """Also one that was made on top of this: its file was written without these edits."""
        best = max(self._fleet.editions.values(), key=lambda each: each.rank, default=self.edition)
        return best if best.number and best.rank > self.edition.rank else None

    def uptakes(self) -> list[Uptake]:
        """Of the robots that the file lists, and of all others of the fleet that answer."""
        listed = [robot.name for robot in self._fleet.own.robots]
        names = [*listed, *sorted(self._fleet.statuses.keys() - {*listed})]
        return [self._uptake(name) for name in names]

    def warnings(self) -> Iterator[str]:
        own, statuses = self._fleet.own, self._fleet.statuses
        forgetful = sorted(name for name, s in statuses.items() if s.keeps_state is False)
        if forgetful and self.edition.number:
            yield (
                f"{in_words(forgetful)}: with no state file, a restart goes back to the file on "
                "the disk until another robot is met: set the parameter state_file"
            )
        listed = {robot.name for robot in self._fleet.scenario.robots}
        ros = {name: s.scenario.get("ros") for name, s in statuses.items() if name in listed}
        if names := [r.name for r in own.robots if ros.get(r.name) not in (None, ros_digest(r))]:
            yield (
                f"{in_words(names)}: the `ros` keys are not applied, as they are each machine's "
                "own: edit its file, and restart its node"
            )
        if self._has_no_robot_left():
            yield f"no robot that answers is in {file_name(own)}, so none of them is to cover floor"

    def _uptake(self, name: str) -> Uptake:
        status, edition = self._fleet.robots.get(name), self.edition
        if status is None:
            return Uptake(name, "absent")
        if reason := self._obstacle(name):
            return Uptake(name, "unable", reason)
        if reason := status.refused_editions.get(edition.digest):
            return Uptake(name, "refused", reason)
        assert status.edition, "see _obstacle"
        known = {each.digest: each for each in self._fleet.editions.values()}
        theirs = known.get(status.edition.digest)
        if theirs and theirs.number and theirs.rank > edition.rank:
            return Uptake(name, "other")
        has_it = status.edition.digest == edition.digest or not edition.number
        return Uptake(name, "has" if has_it else "pending")

    def _obstacle(self, name: str) -> str | None:
        status = self._fleet.robots[name]
        if status.edition is None:
            return "it runs release 0.2 or older: upgrade it"
        if "key_file" in self._differing(name):
            return "it has another fleet key: copy one key file to every machine"
        own = self._fleet.own
        if not (own.key_file or status.is_newcomer or status.is_on(own.graph)):
            return "it has another map, and the fleet no key: restart it with this map"
        return None

    def _cannot_run_the_last_change(self, name: str) -> bool:
        status = self._fleet.statuses[name]
        if status.edition is None or not status.is_on(self._fleet.own.graph):
            return False
        is_kept = status.saved_change > max(status.edition.number, self.before.number)
        is_for_another_map = self.before.graph != self._fleet.own.graph.fingerprint
        return is_kept or (is_for_another_map and self.before.digest in status.refused_editions)

    def _has_no_robot_left(self) -> bool:
        return self._fleet.robots.keys().isdisjoint(robot.name for robot in self._fleet.own.robots)

    def _differing(self, name: str) -> list[str]:
        return differing_keys(self._digests, self._fleet.robots[name].scenario)

    def _odd_files(self) -> dict[str, list[str]]:
        statuses = sorted(self._fleet.statuses.items())
        able = (name for name, s in statuses if not s.is_newcomer and not self._obstacle(name))
        keys = {n: [k for k in self._differing(n) if k not in NEED_A_RESTART] for n in able}
        return {name: differing for name, differing in keys.items() if differing}

    def _check_keys(self) -> None:
        """Refuses keys in which the file differs from all robots, and that no change carries."""
        own, file = self._fleet.own, file_name(self._fleet.own)
        members = {name: s for name, s in self._fleet.robots.items() if not s.is_newcomer}
        if not members:
            raise InputError("only new robots answer, and wait for the fleet: start one of its own")
        if not (able := [name for name, status in members.items() if status.edition]):
            raise InputError(
                f"{in_words(sorted(members))}: release 0.2 or older cannot take a "
                "change: upgrade the robots"
            )
        keys = NEED_A_RESTART.intersection(*map(self._differing, able))
        if "key_file" in keys:
            cause = f"the fleet has a key, and {file} names none"
            cause = f"the key in {own.key_file} is not the fleet's" if own.key_file else cause
            raise InputError(
                f"{cause}: only the holder of the fleet's key can apply. "
                f"To add or change a key, {_EACH_MACHINE}"
            )
        if not any(self._fleet.robots[name].is_on(own.graph) for name in able):
            raise InputError(
                f"{file} gives another graph than the fleet's, and differs in "
                f"{in_words(sorted(keys | {'map'}))}: {NEW_MAP}"
            )
        if keys:
            raise InputError(
                f"{in_words(sorted(keys))} cannot change while the fleet runs: {_EACH_MACHINE}, "
                f"or undo that in {file}"
            )

    def _check_base(self) -> None:
        """The change is to be made on top of all that the robots have."""
        fleet, file = self._fleet, file_name(self._fleet.own)
        if self._has_no_robot_left() and not (fleet.own.lists_robots and fleet.editions):
            raise InputError(
                f"{file} lists no robots that answer, and would remove all: "
                "edit what `running` prints instead"
            )
        highest = max((edition.number for edition in fleet.editions.values()), default=-1)
        named = [
            s.edition for n, s in fleet.statuses.items() if s.edition and not self._obstacle(n)
        ]
        if max((edition.number for edition in named), default=0) > highest:
            raise InputError("the robots have not sent their latest scenario: raise --wait")
