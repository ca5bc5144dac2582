"""The interface between the agent and a feature. CONTRIBUTING.md says how to add one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from ..scenario import Robot, Scenario
from .contact import Contact
from .events import Event
from .hooks import Notifications, Questions
from .memory import Memory
from .motion.destinations import Destinations
from .motion.duty import Duty
from .ownership.ledger import Ledger
from .ownership.takeover_flag import TakeoverFlag
from .protocol.renumbering import renumbering
from .protocol.section import Part, Section

FeatureStatus = TypeVar("FeatureStatus")
Handler = Callable[[float, Any], None]
"""Takes the time and an event."""


class Feature(Notifications, Questions, Generic[FeatureStatus]):
    """One robot's share of something that the fleet does beyond the paper.

    A subclass fills in `parts`, `duties` and `handlers` as it is made, and overrides the `hooks`
    that concern it. It must ask no question as it is made, as the other features do not exist yet.
    """

    part_kinds: ClassVar[tuple[type[Part[Any]], ...]] = ()
    """Of all the sections and hints that it may have. State files are read by these."""

    def __init__(self, memory: Memory, contact: Contact, destinations: Destinations) -> None:
        self._memory = memory
        self._contact = contact
        self.parts: list[Part[Any]] = []
        """Its sections and hints, which meetings then carry."""
        self.duties: list[Duty] = []
        self.handlers: dict[type[Event], Handler] = {}
        """For the events that it defines. A robot without the feature ignores those."""

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        """Whether this robot has the feature at all."""
        return True

    def hand_over(self, now: float) -> Iterable[Event]:
        """Events for the agent that follows this one when the scenario changes.

        They tell it what is not saved, yet must carry on. It gets them before it knows its place.
        """
        return ()

    def status(self, now: float) -> FeatureStatus | None:
        """What a host may know of it, as a value that does not change afterwards."""
        return None

    def problems(self, now: float) -> Iterable[str | None]:
        """What needs an operator, each with its fix. None stands for nothing."""
        return ()


@dataclass(frozen=True)
class FeatureSet:
    """The features that an agent may have. An empty set gives the paper's robot."""

    features: tuple[type[Feature[Any]], ...] = ()
    precedence: tuple[type[Duty], ...] = ()
    """Their duties and the agent's own, in the order in which they are asked for a trip."""

    @property
    def sections(self) -> list[type[Section[Any]]]:
        """Every kind of section, the agent's own included, in the order of their tags."""
        kinds = [kind for feature in self.features for kind in feature.part_kinds]
        sections = [kind for kind in kinds if issubclass(kind, Section)]
        return sorted([Ledger, TakeoverFlag, *sections], key=lambda kind: kind.tag)

    def renumbered(
        self, saved: Mapping[str, Any], numbering: Sequence[str], scenario: Scenario
    ) -> dict[str, Any]:
        """Sections that were saved under `numbering`, with the ids that the scenario gives."""
        new_id = renumbering(numbering, scenario)
        return {k.name: k.renumber(saved[k.name], new_id) for k in self.sections if k.name in saved}

    def make(
        self, memory: Memory, contact: Contact, destinations: Destinations
    ) -> list[Feature[Any]]:
        kinds = [kind for kind in self.features if kind.applies(memory.scenario, memory.robot)]
        return [kind(memory, contact, destinations) for kind in kinds]

    def in_order(self, duties: list[Duty]) -> list[Duty]:
        if not self.features:
            return duties
        return sorted(duties, key=lambda duty: self.precedence.index(type(duty)))
