"""Serves the checkpoints in the robot's territory, each as late as its period safely allows."""

import math
from collections import Counter
from typing import Literal

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from ...scenario import Checkpoint
from .last_visits import LastVisits

_MARGIN = 1.5  # times the time at full speed, for turns and traffic
_SECONDS_TO_SERVE = 8.0
_EARLY = 0.05  # of a period
_LOOK_AHEAD = 8  # checkpoints
_ATTEMPTS = 3
_SECONDS_BETWEEN_ATTEMPTS = 20.0
_LONGEST_SLACK = 300.0  # s that it trusts a plan for, as news of a visit may come
_VISITS_BEFORE_A_BREAK = 3  # to each checkpoint
_ROUNDS_THAT_FLOOR_MAY_WAIT = 8


class VisitCheckpoint(Duty):
    """Where checkpoints leave it no time for anything else, the robot takes a break now and then.

    Otherwise the robot would meet nobody, do no task, and never patrol its far end.
    """

    def __init__(self, destinations: Destinations, last_visits: LastVisits) -> None:
        super().__init__(destinations)
        self._last_visits = last_visits
        self._started = self._memory.clock.now
        self._owned_since: dict[Checkpoint, float] = {}
        self._failures: Counter[Checkpoint] = Counter()
        self._not_before: dict[Checkpoint, float] = {}
        self._serving = self._scenario.checkpoints[0]
        self._why_late = ""
        self._streak = 0
        """Visits since the robot last had time for something else."""
        self._free_since = self._break_ends = -math.inf
        self._break = self._memory.travel.crossing + 6 * destinations.link_time
        """Time enough for any one trip."""

    def follow(self, now: float) -> None:
        owner, robot = self._memory.ledger.owner, self._robot.id
        owned = (each for each in self._scenario.checkpoints if owner(each.vertex) == robot)
        self._owned_since = {each: self._owned_since.get(each, now) for each in owned}
        self._memory.alarms.set(now, self._plan)

    def trip(self, now: float, here: int) -> Trip | None:
        self._plan(now)
        if not self.urgent or self._takes_a_break(now):
            return None
        point = self._serving = self._upcoming(now)[0]
        last = self._destinations.last_trip
        if self._owned_since[point] > self._deadline(point) - self._drive(point, here):
            self._why_late = "it has only just come to this robot"
        elif now > self._deadline(point) and last:
            self._why_late = f"the robot was held up ({last.purpose})"
        else:
            self._why_late = "the way took longer than it should"
        return Trip(
            "checkpoint",
            point.vertex,
            0.0,
            target=point,
            heading=point.heading,
            action=point.action,
        )

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return self._serving not in self._owned_since

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        point = self._serving
        if not reached:
            self._report(now, point, "failed", "it lies outside the robot's reach")
        elif now > self._deadline(point):
            reason = f"{now - self._deadline(point):.0f} s over its period, as {self._why_late}"
            self._report(now, point, "late", reason)
        else:
            self._report(now, point, "done", "")

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        point = self._serving
        self._failures[point] += 1
        self._not_before[point] = now + _SECONDS_BETWEEN_ATTEMPTS
        if for_good or self._failures[point] >= _ATTEMPTS:
            self._report(now, point, "failed", reason)

    def _plan(self, now: float) -> None:
        """Works back from the deadlines to the time at which the robot must set out."""
        floor = self._memory.floor
        for point in self._owned_since:
            if not floor.can_reach(point.vertex) and now > self._deadline(point):
                self._report(now, point, "failed", "it is behind closed floor")
        latest, upcoming = math.inf, self._upcoming(now)
        if upcoming and floor.anchor is not None:
            origins = [floor.anchor, *(point.vertex for point in upcoming[:-1])]
            for point, origin in reversed(list(zip(upcoming, origins, strict=True))):
                arrival = min(latest, self._deadline(point) - _EARLY * point.every)
                latest = arrival - self._drive(point, origin)
            # Where it cannot keep up anyway, a place that was just served can wait.
            latest = max(latest, self._deadline(upcoming[0]) - upcoming[0].every * 3 / 4)
        if now < self._break_ends and self._destinations.is_idle and not self._neglects_floor(now):
            self._break_ends = now
        self.urgent = now >= max(latest, self._break_ends)
        # The robot may be driving away, and the slack then shrinks faster than the time.
        slack = min((self._deadline(point) for point in self._owned_since), default=math.inf) - now
        pause = max(min(latest - now, slack, _LONGEST_SLACK) / 3, 2.0)
        self._memory.alarms.set(now + pause if self._owned_since else math.inf, self._plan)

    def _takes_a_break(self, now: float) -> bool:
        has_time = now > self._free_since + self._break or self._destinations.is_idle
        if has_time and not self._neglects_floor(now):
            self._streak = 0
        if self._streak < _VISITS_BEFORE_A_BREAK * len(self._owned_since):
            return False
        self._streak, self.urgent = 0, False
        self._break_ends = now + self._break
        return True

    def _neglects_floor(self, now: float) -> bool:
        return self._memory.ask.rounds_behind(now) > _ROUNDS_THAT_FLOOR_MAY_WAIT

    def _upcoming(self, now: float) -> list[Checkpoint]:
        can_reach = self._memory.floor.can_reach
        ready = (p for p in self._owned_since if self._not_before.get(p, now) <= now)
        return sorted((p for p in ready if can_reach(p.vertex)), key=self._deadline)[:_LOOK_AHEAD]

    def _deadline(self, point: Checkpoint) -> float:
        served = self._last_visits.last_served(point)
        return (self._started if served is None else served) + point.every

    def _drive(self, point: Checkpoint, origin: int) -> float:
        travel = self._memory.travel
        return travel.planned(travel.metres(origin, point.vertex), _MARGIN) + _SECONDS_TO_SERVE

    def _report(
        self, now: float, point: Checkpoint, status: Literal["done", "late", "failed"], reason: str
    ) -> None:
        """Records the visit. One that failed counts too, so the next try is a period later."""
        waited = now - self._deadline(point) + point.every
        self._streak, self._free_since = self._streak + 1, now
        self._failures.pop(point, None)
        self._last_visits.serve(now, point)
        self._memory.notice(
            "checkpoint", name=point.name, status=status, reason=reason, waited=round(waited, 1)
        )
