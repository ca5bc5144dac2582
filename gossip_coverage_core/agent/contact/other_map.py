"""While a fleet takes up a new map, robot by robot, those on two graphs cannot meet."""

from dataclasses import dataclass

from ..events import Event


@dataclass(frozen=True, slots=True)
class HeardOnOtherMap(Event):
    """A robot of this fleet is alive, and runs another graph. It comes about once a second."""

    peer: int
