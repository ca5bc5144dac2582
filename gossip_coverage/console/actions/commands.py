"""Commands to robots. Robots do not pass them on, and obey them in the order that they come."""

import math

from ...client.orders import commands_of, next_stamp
from ...ros.robot_status import RobotStatus
from .action import REPLACED, UNHEARD, Delivery, GivenAction, JsonRequest, Moment
from .models import CommandName

_OPPOSITES = {"pause": "resume", "resume": "pause", "leave": "join", "join": "leave"}
_STATUS_AGE = 3.0  # s by which a status may make a command seem later than it was
_LATE = 3600 * 10**6
"""Stamps are dates in microseconds. One that is up to this much below ours is of an earlier
command, though it may have come later. Any lower, and its sender does not stamp by our clock."""


class GivenCommand(GivenAction):
    """A pause never expires, and holds through the robot's restarts until it is resumed."""

    kind: CommandName
    is_for_all: bool

    @property
    def is_stop(self) -> bool:
        return self.kind == "pause" and self.is_for_all

    def follow(self, fleet: Moment) -> None:
        if self.is_stop and all(each.is_open for each in self.robots.values()):
            for name in sorted(fleet.statuses.keys() - self.robots.keys()):
                self.robots[name] = Delivery(stamp=self.stamp)
        for name, delivery in self.robots.items():
            if delivery.is_open and (status := fleet.statuses.get(name)):
                self._hear(fleet, status, delivery)
        if self.kind != "pause" and self._is_too_old(fleet):
            self._end(self.robots, "expired", UNHEARD)

    def yield_to(self, later: GivenAction) -> None:
        if not isinstance(later, GivenCommand):
            return
        is_renewed = later.kind == self.kind and (later.is_for_all or not self.is_stop)
        if is_renewed or later.kind == _OPPOSITES.get(self.kind):
            names = self.robots.keys() if later.is_for_all else self.robots.keys() & later.robots
            self._end(names, "superseded", REPLACED)

    def requests(self, fleet: Moment, *, is_first: bool = False) -> list[JsonRequest]:
        """A repeat goes only to a robot whose status has shown that it undoes nothing later."""
        due = {n: self.robots[n].stamp for n in self.those("pending") if n in fleet.statuses}
        is_due_to_all = due == dict.fromkeys(self.robots.keys() | fleet.statuses, self.stamp)
        if self.is_for_all and (is_first or is_due_to_all):
            return [{"command": self.kind, "stamp": self.stamp}]
        return [{"command": self.kind, "stamp": s, "robot": name} for name, s in due.items()]

    def _hear(self, fleet: Moment, status: RobotStatus, delivery: Delivery) -> None:
        if delivery.held_in not in (None, status.life):
            delivery.outcome, delivery.held_in = "pending", None
        if delivery.outcome == "pending" and (answer := status.commands.get(str(delivery.stamp))):
            obeyed, reason = answer
            delivery.end("confirmed" if obeyed else "refused", reason)
            delivery.held_in = status.life if obeyed and self.kind == "pause" else None

        stamps = commands_of(status)
        is_late = bool(stamps) and 0 < self.stamp - stamps[-1] < _LATE
        if delivery.outcome == "pending":
            ago = status.told.get(_OPPOSITES.get(self.kind, ""), math.inf)
            # Where it is too close to tell which came first, a pause wins.
            is_outranked = self.kind != "pause" and max(stamps, default=0) > self.stamp
            margin = 0.0 if is_outranked else _STATUS_AGE
            if not is_late and fleet.now - ago > self.given + margin:
                self._give_way(fleet, status)
        elif delivery.is_open and status.activity != "paused":
            if is_late:  # It would take the old stamp for a repeat.
                self.robots[status.robot] = Delivery(stamp=next_stamp(fleet.statuses, commands_of))
            else:
                self._give_way(fleet, status)

    def _give_way(self, fleet: Moment, status: RobotStatus) -> None:
        """To a command from elsewhere. One for all robots is also meant for those out of reach."""
        opposite, names = _OPPOSITES[self.kind], {status.robot}
        if status.told.get(f"{opposite} all", math.inf) <= status.told.get(opposite, 0.0):
            names |= self.robots.keys() - fleet.statuses.keys()
        self._end(names, "superseded", REPLACED)
