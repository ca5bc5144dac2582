"""How robots come to hear each other: at short range as in the paper, or over a network."""

from ...scenario import Scenario
from .contact import Contact
from .network import NetworkContact
from .other_map import HeardOnOtherMap
from .short_range import ShortRangeContact

__all__ = ["Contact", "HeardOnOtherMap", "contact_kind", "silence_timeout"]


def contact_kind(scenario: Scenario) -> type[Contact]:
    return NetworkContact if scenario.network else ShortRangeContact


def silence_timeout(scenario: Scenario) -> float:
    """Seconds of silence after which a neighbour counts as dead."""
    return contact_kind(scenario).silence_limits(scenario).timeout
