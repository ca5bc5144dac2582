"""What a scenario has the simulator do to the fleet. Times are simulated seconds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..support.arrays import Corners

if TYPE_CHECKING:
    from .scenario import Scenario


@dataclass(frozen=True)
class Outage:
    """A robot stops at `at` seconds, and starts again `duration` later (never, where None)."""

    robot: str
    at: float
    duration: float | None = None
    keeps_state: bool = True
    lost_saves: int = 0
    """So many of its last saves never reached the disk, and it starts from the one before."""


@dataclass(frozen=True)
class LostSpell:
    """A robot's pose is wrong from `at`, and right again `duration` later (never, where None)."""

    robot: str
    at: float
    duration: float | None = None
    unaware: float = 20.0
    """Seconds until its host notices."""


@dataclass(frozen=True)
class RadioPartition:
    """For a while, `robots` and the rest of the fleet cannot hear each other."""

    robots: tuple[str, ...]
    at: float
    duration: float


@dataclass(frozen=True)
class Join:
    """A robot that the scenario does not list appears, on a random vertex."""

    robot: str
    at: float


@dataclass(frozen=True)
class Leave:
    """A robot hands its territory over, and joins again `duration` later (never, where None)."""

    robot: str
    at: float
    duration: float | None = None


@dataclass(frozen=True)
class Blockage:
    """Something shuts the vertices inside and the edges that cross. With no duration, for good."""

    polygon: Corners
    at: float
    duration: float | None = None


@dataclass(frozen=True)
class Closure:
    """An operator closes an area, and tells `robot` alone. With None, it is broadcast."""

    polygon: Corners
    at: float
    duration: float | None = None
    robot: str | None = None


@dataclass(frozen=True)
class DeadZone:
    """No frames go in or out."""

    polygon: Corners
    at: float = 0.0
    duration: float | None = None


@dataclass(frozen=True)
class DockFailure:
    """The dock gives no charge. With no duration, for good."""

    dock: str
    at: float
    duration: float | None = None


@dataclass(frozen=True)
class WrongClock:
    """A robot's wall clock is wrong from `at`, and set right `duration` later (never, if None)."""

    robot: str
    at: float
    duration: float | None = None
    offset: float | None = None
    """Seconds that it is ahead, or behind if negative. With None, it has no date at all."""


@dataclass(frozen=True)
class ScenarioChange:
    """An operator applies another scenario, and tells `robot` alone. With None, it is broadcast."""

    at: float
    scenario: Scenario
    robot: str | None = None


_Spell = (RadioPartition | Outage | Leave | Blockage | Closure) | (
    DeadZone | DockFailure | LostSpell | WrongClock
)


@dataclass(frozen=True)
class Faults:
    """What the simulator does to the fleet. Shares are probabilities, and times are seconds."""

    loss: float = 0.0
    repeat: float = 0.0
    corrupt: float = 0.0
    delay: float = 0.0
    """Each frame is held for a random time up to this, which also reorders frames."""
    bad_solver: float = 0.0
    clock_skew: float = 0.0
    """Clocks start anywhere, and run fast or slow by up to this share."""
    until: float | None = None
    """When the faults of frames, the solver, actions and drives stop. None for never."""
    partitions: tuple[RadioPartition, ...] = ()
    outages: tuple[Outage, ...] = ()
    joins: tuple[Join, ...] = ()
    leaves: tuple[Leave, ...] = ()
    blockages: tuple[Blockage, ...] = ()
    closures: tuple[Closure, ...] = ()
    dead_zones: tuple[DeadZone, ...] = ()
    dock_failures: tuple[DockFailure, ...] = ()
    rescue: float | None = None
    """Seconds after which a flat battery is swapped for a full one. None for never."""
    job_time: float = 0.0
    action_time: float = 0.0
    """Each background job, and each action, takes a random time up to these, also after `until`."""
    failed_actions: float = 0.0
    unanswered_actions: float = 0.0
    failed_drives: float = 0.0
    """The share of drives that the navigator gives up on, somewhere along the way."""
    failed_dockings: float = 0.0
    """The share of drives into a dock that fail just before it."""
    lost: tuple[LostSpell, ...] = ()
    wrong_clocks: tuple[WrongClock, ...] = ()
    changes: tuple[ScenarioChange, ...] = ()

    @property
    def end(self) -> float:
        """When the last scheduled fault is over. Random faults with no end do not count."""
        spells: list[_Spell] = [*self.partitions, *self.outages, *self.leaves, *self.blockages]
        spells += [*self.closures, *self.dead_zones, *self.dock_failures, *self.lost]
        spells += self.wrong_clocks
        ends = [spell.at + (spell.duration or 0.0) for spell in spells]
        ends += [spell.at + spell.unaware for spell in self.lost if spell.duration is None]
        ends += [change.at for change in self.changes]
        return max([self.until or 0.0, *ends, *(join.at for join in self.joins)])
