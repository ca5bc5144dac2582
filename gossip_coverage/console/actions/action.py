"""What all actions have: who gave them, and how far they have got with each robot."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Corners

from ...ros.robot_status import Statuses
from ..models import Model
from .models import ActionKind, ActionStatus, ShownAction

PATIENCE = 300.0
"""Real seconds for which a robot is told what may set it moving, or open floor. Any later would
take those around it by surprise."""
UNHEARD = f"it did not answer within {PATIENCE / 60:.0f} minutes"
REPLACED = "a later order has replaced it"

Outcome = Literal["pending", "confirmed", "refused", "superseded", "expired"]
JsonRequest = dict[str, Any]


@dataclass(frozen=True)
class Moment:
    """The fleet, as the console hears it just now."""

    scenario: Scenario
    statuses: Statuses
    now: float
    """By this machine's clock, which outlasts the console."""
    date: float
    """By the fleet's."""
    time_zone: str
    """In which people give and read times."""
    open_actions: Sequence["GivenAction"] = ()
    last_stamp: int = 0
    """Of this console's actions."""

    @property
    def names(self) -> list[str]:
        """Those listed, and then any others that are heard."""
        return [*dict.fromkeys([*(r.name for r in self.scenario.robots), *sorted(self.statuses)])]

    @cached_property
    def latest_orders(self) -> dict[Corners, ClosureOrder]:
        """For each area. Where any robot knows that it has ended, it has."""
        orders = (order for status in self.statuses.values() for order in status.orders)
        return {o.polygon: o for o in sorted(orders, key=lambda o: (o.stamp, -o.until))}


class Delivery(Model):
    """Of one action to one robot."""

    stamp: int
    outcome: Outcome = "pending"
    reason: str = ""
    held_in: str | None = None
    """The life of the robot in which it confirmed a pause that still holds."""

    @property
    def is_open(self) -> bool:
        return self.outcome == "pending" or self.held_in is not None

    def end(self, outcome: Outcome, reason: str) -> None:
        """What the robot has answered stands."""
        if self.outcome == "pending":
            self.outcome, self.reason = outcome, reason
        self.held_in = None


class GivenAction(Model, ABC):
    """It is stored as JSON."""

    id: str
    kind: ActionKind
    asked: str
    """The caller's request, by which a repeat is told from another use of its id."""
    text: str
    by: str
    date: float
    given: float
    """By this machine's clock."""
    stamp: int
    robots: dict[str, Delivery]

    @property
    def is_open(self) -> bool:
        return any(each.is_open for each in self.robots.values())

    @abstractmethod
    def follow(self, fleet: Moment) -> None:
        """Takes in the robots' answers, and ends what is too old or has been overruled."""

    @abstractmethod
    def yield_to(self, later: "GivenAction") -> None:
        """Ends what a later action of this console replaces."""

    @abstractmethod
    def requests(self, fleet: Moment, *, is_first: bool = False) -> list[JsonRequest]:
        """What to send now."""

    def those(self, *outcomes: Outcome) -> list[str]:
        return [name for name, each in self.robots.items() if each.outcome in outcomes]

    def shown(self) -> ShownAction:
        robots = self.robots
        return ShownAction(
            id=self.id,
            kind=self.kind,
            text=self.text,
            by=self.by,
            date=self.date,
            status=self._status(),
            confirmed=self.those("confirmed"),
            pending=self.those("pending"),
            refused={name: robots[name].reason for name in self.those("refused")},
            dropped={name: robots[name].reason for name in self.those("superseded", "expired")},
        )

    def _status(self) -> ActionStatus:
        outcomes = {each.outcome for each in self.robots.values()}
        if "confirmed" in outcomes:
            return "partial" if len(outcomes) > 1 else "confirmed"
        first_to_last: tuple[Outcome, ...] = "pending", "refused", "superseded", "expired"
        return next(each for each in first_to_last if each in outcomes)

    def _is_too_old(self, fleet: Moment) -> bool:
        """Also where the clock has been set back."""
        return abs(fleet.now - self.given) > PATIENCE

    def _end(self, names: Iterable[str], outcome: Outcome, reason: str) -> None:
        for name in names:
            self.robots[name].end(outcome, reason)
