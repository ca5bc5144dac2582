"""By when each checkpoint must be visited, given the times at which no visit is owed."""

import math

from ...agent.clearing import longest_clearing_time
from ...agent.memory import Memory
from ...scenario import Checkpoint
from ...scenario.excuses import owed_windows
from ...scenario.hours import Window
from .last_visits import LastVisits

_ALWAYS, _NEVER = Window(-math.inf, math.inf), Window(math.inf, math.inf)
_EARLIEST, _SOONEST = 0.8, 0.25
"""Of a period: before a closing, and after the visit before."""
_LOOK_BACK = 7 * 86400.0  # s


class Deadlines:
    """Of the checkpoints that the robot has taken on. Times are on its own clock.

    A checkpoint that has been excused has a whole period from its opening. The robot aims to serve
    it a period after its last visit all the same, which is mostly at once.
    """

    def __init__(self, memory: Memory, last_visits: LastVisits) -> None:
        self._memory = memory
        self._last_visits = last_visits
        self._clearing_time = longest_clearing_time(memory.scenario)
        self._windows: dict[Checkpoint, Window] = {}
        self._in_closed_zones: set[Checkpoint] = set()
        self.opened: dict[Checkpoint, float] = {}
        """When each last came out of a closed zone, or was changed."""

    def forget_dates(self) -> None:
        self._windows.clear()

    def follow(self, now: float, points: list[Checkpoint]) -> None:
        barriers = ((point, self._memory.ask.barrier_to(point.vertex)) for point in points)
        closed = {point for point, barrier in barriers if barrier and barrier.in_zone}
        self.opened.update(dict.fromkeys(self._in_closed_zones - closed, now))
        self._in_closed_zones = closed

    def is_excused(self, point: Checkpoint) -> bool:
        is_shut = point in self._in_closed_zones or not self.is_in_hours(point)
        return is_shut or self._memory.clock.now < self._window(point).start

    def is_in_hours(self, point: Checkpoint) -> bool:
        """Its action may disturb at other times, so the robot must be sure."""
        ask = self._memory.ask
        if point.hours is None or ask.rests_until() is not None:
            return ask.rests_until() is None
        dates = ask.dates(self._memory.clock.now)
        return bool(dates) and all(map(point.hours.holds, dates))

    def next_change(self, point: Checkpoint) -> float:
        """When the scenario's hours next excuse it, or cease to."""
        start, end = self._window(point)
        return start if self._memory.clock.now < start else end

    def deadline(self, point: Checkpoint) -> float:
        """A visit after this is late. It is infinite while the checkpoint is excused."""
        if self.is_excused(point):
            return math.inf
        last, opened = self._last_visits.last(point).time, self.opened.get(point, -math.inf)
        return max(last, self._window(point).start, opened) + point.every

    def aim(self, point: Checkpoint) -> float:
        """Robots keep out of a zone for a while before it closes, so the last visit comes early.

        But one that comes over a period before the closing would not be the last. And a place
        that was just served can wait, or a robot that stands there would serve it again and again.
        """
        last, end = self._last_visits.last(point).time, self._window(point).end
        is_fresh = self._memory.clock.now < last + _SOONEST * point.every
        if is_fresh or last + point.every > end or not self._memory.scenario.zone_hours:
            return last + point.every
        early = min(self._clearing_time, _EARLIEST * point.every)
        return min(last + point.every, end - early)

    def _window(self, point: Checkpoint) -> Window:
        """In which visits are owed: the present one, or else the next."""
        now, window = self._memory.clock.now, self._windows.get(point)
        if window is None or now >= window.end:
            window = self._windows[point] = self._find_window(now, point)
        return window

    def _find_window(self, now: float, point: Checkpoint) -> Window:
        if not (dates := self._memory.ask.dates(now)):
            return _ALWAYS
        offset, since = dates[0] - now, max(self._last_visits.last(point).time, now - _LOOK_BACK)
        dated = owed_windows(self._memory.scenario, point, since + offset)
        windows = (Window(start - offset, end - offset) for start, end in dated)
        return next((window for window in windows if window.end > now), _NEVER)
