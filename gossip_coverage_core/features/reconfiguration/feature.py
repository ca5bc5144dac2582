"""Plugs changes of scenario into the agent."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...agent.contact import Contact
from ...agent.events import Event
from ...agent.feature import Feature
from ...agent.memory import Absence, Memory
from ...agent.motion.destinations import Destinations
from ...scenario import Edition, is_newcomer
from .events import Adopt, EditionOffered, EditionRefused, Succeeded
from .section import RunningEdition, outranks

_REMOVED = Absence("removed", can_wait=True)
_REFUSALS_KEPT = 16


class ReconfigurationStatus(NamedTuple):
    refused: Mapping[str, str]
    """Why it refused its latest editions, by digest."""
    overridden: Edition | None
    """The one that it ran before, if that lost to one that was made without knowledge of it."""


class ReconfigurationFeature(Feature[ReconfigurationStatus]):
    part_kinds = (RunningEdition,)

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        super().__init__(memory, contact, destinations)
        self._section = RunningEdition(memory.scenario.edition)
        self._is_removed = any(each.id == memory.robot.id for each in memory.scenario.removed)
        self._wanted: Edition | None = None
        self._adopting = False
        self._refused: dict[str, str] = {}
        self._overridden: Edition | None = None
        self.parts = [self._section]
        self.handlers = {
            EditionOffered: self._consider,
            EditionRefused: self._give_up,
            Succeeded: self._announce,
        }

    def report(self, now: float) -> None:
        if self._is_removed and _REMOVED not in self._memory.absences:
            self._memory.set_absent(now, _REMOVED, True)

    def between_jobs(self, now: float) -> None:
        if heard := self._section.heard:
            self._section.heard = None
            self._want(heard)
        if self._wanted and not self._adopting:
            self._adopting = True
            self._memory.actions.append(Adopt(self._wanted))

    def hand_over(self, now: float) -> Iterable[Event]:
        yield Succeeded(self._section.running)
        if self._wanted:
            yield EditionOffered(self._wanted)

    def status(self, now: float) -> ReconfigurationStatus:
        return ReconfigurationStatus(dict(self._refused), self._overridden)

    def problems(self, now: float) -> Iterable[str]:
        highest = self._section.highest
        if highest and (reason := self._refused.get(highest.digest)):
            yield (
                f"it cannot run the fleet's change {highest.number} ({reason}): "
                "apply a scenario that suits its map and its release"
            )

    def _consider(self, now: float, event: EditionOffered) -> None:
        """Files that merely differ are not merged, so only a newcomer takes a file's edition."""
        scenario = self._memory.scenario
        has_none = scenario.edition is None and is_newcomer(scenario, self._memory.robot.name)
        if event.edition.number or has_none:
            self._want(event.edition)

    def _want(self, edition: Edition) -> None:
        is_best = outranks(edition, self._wanted or self._section.running)
        if is_best and edition.digest not in self._refused:
            self._wanted = edition

    def _give_up(self, now: float, event: EditionRefused) -> None:
        edition, self._adopting = event.edition, False
        if edition == self._wanted:
            self._wanted = None
        self._refused[edition.digest] = event.reason
        self._refused = dict(list(self._refused.items())[-_REFUSALS_KEPT:])
        self._memory.notice("refusal", stamp=edition.digest, reason=event.reason)

    def _announce(self, now: float, event: Succeeded) -> None:
        if (edition := self._section.running) is None:
            return
        if event.edition and not edition.follows(event.edition):
            self._overridden = event.edition
        self._memory.notice(
            "scenario",
            number=edition.number,
            digest=edition.digest,
            by=edition.by,
            overrides=self._overridden.digest if self._overridden else None,
        )
