"""The fleet's time. It is this machine's, unless the robots say that they run on a simulator's."""

import time
from collections import deque
from typing import NamedTuple

from gossip_coverage_core.scenario.hours import FIRST_DATE, LAST_DATE

from ...ros.limits import MAX_SPEEDUP
from ...ros.robot_status import RobotStatus

# Seconds of real time.
_RUNS_ON = 2.0  # after a reading. A robot gives one each second.
_KEEPER_GONE = 3.0
_MEASURED_OVER = 0.5, 4.0  # at least, and at most


def real_time() -> float:
    """One that stood still while a laptop slept would take old news for new."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class SimulatedTime(NamedTuple):
    origin: float
    """The date at which the simulator's clock read 0 s."""
    reading: float
    heard: float = 0.0
    """When, in real time."""
    rate: float = 0.0
    at_least: float = 0.0
    """What it had been taken to read by then."""

    def now(self) -> float:
        return max(
            self.reading + self.rate * min(real_time() - self.heard, _RUNS_ON), self.at_least
        )


class FleetClock:
    """It goes by one robot's statuses for as long as they come. Any thread may read it.

    A simulation with no date of its own begins at this machine's. Its dates never repeat those of
    an `earlier` one, which may have run ahead, and go on from them if it is the same.
    """

    def __init__(self, earlier: SimulatedTime | None = None) -> None:
        self.simulated: SimulatedTime | None = None
        self.speedup = 1.0
        self._earlier = earlier
        self._keeper, self._keeper_heard = "", 0.0
        self._readings: deque[tuple[float, float]] = deque()

    def now(self) -> float:
        """Seconds. It steps back only where `hear` says so."""
        simulated = self.simulated
        return simulated.now() if simulated else real_time()

    def date(self) -> float:
        simulated = self.simulated
        return simulated.origin + simulated.now() if simulated else time.time()

    def hear(self, status: RobotStatus) -> bool:
        """Whether it is another clock from now on, as when the simulator has started again."""
        heard, is_keeper = real_time(), status.robot == self._keeper
        is_kept = self._keeper and heard < self._keeper_heard + _KEEPER_GONE
        if waits_for_clock(status) or (is_kept and not is_keeper):
            return False
        self._keeper, self._keeper_heard, before = status.robot, heard, self.simulated
        reading = (status.clock or status.date) if status.simulated else None
        if reading is None or not 0 < reading < LAST_DATE:
            self.simulated, self.speedup, self._earlier = None, 1.0, before or self._earlier
            return before is not None
        self.speedup = min(status.speedup, MAX_SPEEDUP) if status.speedup > 0 else 1.0
        slack = 0.0 if is_keeper else _RUNS_ON * max(self.speedup, 1.0)
        if before and reading >= before.reading - slack:
            origin, at_least, is_another = before.origin, before.now(), False
        else:
            self._readings.clear()
            origin, at_least, is_another = _origin(reading, before or self._earlier), 0.0, True
        if status.date and FIRST_DATE <= status.date < LAST_DATE:
            origin = status.date - reading
        self.simulated = SimulatedTime(origin, reading, heard, self._rate(heard, reading), at_least)
        return is_another

    def _rate(self, heard: float, reading: float) -> float:
        """A simulator may be paused, or fall short of its speed-up."""
        self._readings.append((heard, reading))
        while heard > self._readings[0][0] + _MEASURED_OVER[1]:
            self._readings.popleft()
        since, first = self._readings[0]
        if heard < since + _MEASURED_OVER[0]:
            return self.speedup
        return min(max((reading - first) / (heard - since), 0.0), MAX_SPEEDUP)


def waits_for_clock(status: RobotStatus) -> bool:
    return status.simulated and status.clock == 0.0


def _origin(reading: float, earlier: SimulatedTime | None) -> float:
    used_up_to = earlier.origin + max(earlier.now(), reading) if earlier else 0.0
    return max(time.time(), used_up_to) - reading
