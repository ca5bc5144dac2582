"""Changes the robot's φ as the hours of priorities begin and end."""

import math

from ...agent.feature import Feature
from ...agent.weighting import in_force_at, next_change, weighting_of
from ...scenario import Robot, Scenario

_PAST_ROUNDING = 1e-6  # s. A date has fewer decimals than the robot's own clock.


class PrioritiesFeature(Feature[tuple[int, ...]]):
    """Its status is the indices of the timed priorities that the robot takes to be in force.

    One that is unsure of the date goes by those that hold whichever clock is right.
    """

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return bool(scenario.timed_priorities)

    def date_changed(self, now: float) -> None:
        """By an alarm, as none rings in a meeting."""
        self._memory.alarms.set(now, self._weigh)

    def status(self, now: float) -> tuple[int, ...]:
        return self._memory.floor.weighting.in_force

    def _weigh(self, now: float) -> None:
        memory, scenario = self._memory, self._memory.scenario
        dates = memory.ask.dates(now)
        if (in_force := in_force_at(scenario, *dates)) != self.status(now):
            memory.floor.weigh(weighting_of(scenario, in_force, memory.floor.weighting.demand))
            memory.notice("priority", in_force=list(in_force))
        to_go = min((next_change(scenario, date) - date for date in dates), default=math.inf)
        memory.alarms.set(now + to_go + _PAST_ROUNDING, self._weigh)
