"""What the host tells the agent about the date."""

from dataclasses import dataclass

from ...agent.events import Event

DATE_PERIOD = 30.0
"""Seconds between two readings of the date."""


@dataclass(frozen=True, slots=True)
class DateRead(Event):
    """What the host's wall clock shows. Only a scenario with a `time_zone` needs it.

    It is a new agent's first event. It comes again every `DATE_PERIOD`, and when the clock jumps.
    """

    date: float | None
    """Seconds since 1970. None where the host has no date at all."""
    synchronised: bool = False
    """The host knows that a time server keeps its clock right."""
