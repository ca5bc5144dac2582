"""What passes between the agent and its host when the scenario changes."""

from dataclasses import dataclass

from ...agent.events import Action, Event
from ...scenario import Edition


@dataclass(frozen=True, slots=True)
class EditionOffered(Event):
    """By an operator, or by a robot that this one cannot meet. The host has checked the key."""

    edition: Edition


@dataclass(frozen=True, slots=True)
class Adopt(Action):
    """Read this edition and go on with `Agent.successor`, or answer with `EditionRefused`."""

    edition: Edition


@dataclass(frozen=True, slots=True)
class EditionRefused(Event):
    edition: Edition
    reason: str


@dataclass(frozen=True, slots=True)
class Succeeded(Event):
    """From the agent before, which ran this edition."""

    edition: Edition | None
