"""When to end the run of a fleet that takes turns to charge, and so may never converge."""

import math

from ..scenario import Battery, Scenario
from ..storage.runlog.figures import RunFigures
from .schedule import scenarios_in

_CHARGES_TO_WAIT = 3


def batteries_in(run: Scenario) -> list[Battery]:
    return [robot.battery for each in scenarios_in(run) for robot in each.robots if robot.battery]


class ShiftEnd:
    """A small fleet converges between two charges, so it gets a few chances after `duration`.

    With no `duration`, a shift lasts until every robot has had to charge.
    """

    def __init__(self, scenario: Scenario, figures: RunFigures) -> None:
        batteries = batteries_in(scenario)
        cycle = max((each.runtime + each.charge_time for each in batteries), default=math.inf)
        self._figures = figures
        self._earliest = scenario.least_duration or cycle
        self._charges_by_then: int | None = None

    def is_over(self, now: float) -> bool:
        """Ask often, as it counts charges from the first time that it is asked after the end."""
        if now < self._earliest:
            return False
        charges = self._figures.charges.total()
        if self._charges_by_then is None:
            self._charges_by_then = charges
        return charges >= self._charges_by_then + _CHARGES_TO_WAIT

    def was_worked(self, now: float) -> bool:
        """Whether a run that must end now, unconverged, has been a whole shift."""
        return now >= self._earliest and bool(self._figures.charges)
