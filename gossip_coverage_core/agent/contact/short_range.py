"""The paper's contact: two robots can meet only within `r_comm`, when their link comes up.

The host fires the links, with `LinkUp`. So all that a robot can do to meet another is to drive.
"""

import math

from ...scenario import Scenario
from ..ownership.failure_detector import SilenceLimits
from ..travel import crossing_time
from .contact import Contact

_CROSSINGS_PER_TIMEOUT = 16
_OVERDUE_SHARE = 1 / 3  # of the timeout
_SEARCHES_BEFORE_TAKEOVER = 2


class ShortRangeContact(Contact):
    needs_driving = True
    burst_time = 0.0

    @staticmethod
    def silence_limits(scenario: Scenario, slowness: float = 1.0) -> SilenceLimits:
        default = _CROSSINGS_PER_TIMEOUT * crossing_time(scenario)
        timeout = scenario.timeout or default
        longest = max(timeout, default)
        return SilenceLimits(_OVERDUE_SHARE * timeout, timeout, longest, _SEARCHES_BEFORE_TAKEOVER)

    def _set_up(self, slowness: float) -> None:
        self.news_time = self._memory.travel.crossing
        self.meeting_interval = 1 / self._memory.scenario.comm_rate
        self._news_at = -math.inf
        self._time_to_tell = _CROSSINGS_PER_TIMEOUT * self._memory.travel.crossing

    @property
    def must_wander(self) -> bool:
        return self._memory.takeover_flag.raised

    def spread_news(self, now: float) -> None:
        """The meetings that show that the robot is alive carry it, unless its timeout is long."""
        self._news_at = now
        if self._memory.alarms.time_of(self._seek_the_untold) == math.inf:
            self._memory.alarms.set(now + self._time_to_tell, self._seek_the_untold)

    def _seek_the_untold(self, now: float) -> None:
        for peer, heard in self._detector.heard.items():
            if heard < min(self._news_at, now - self._time_to_tell):
                self._memory.agreements.reopen_with(peer)
        if (due := self._news_at + self._time_to_tell) > now:
            self._memory.alarms.set(due, self._seek_the_untold)
