"""How often a resting robot opens a meeting with one that stays in range."""

import math

_LINKS_OUT_OF_RANGE = 10.0
"""A link that has been down for so many times its usual pause has been out of range."""
_SHARE_OF_THE_CALM = 1 / 2
_LONGEST_PAUSE = 60.0  # s, as the other robot may have news, and cannot open a meeting


class QuietMeetings:
    """At once for a robot that has just come or after news, and then ever more seldom."""

    def __init__(self, link_time: float) -> None:
        self._out_of_range = _LINKS_OUT_OF_RANGE * link_time
        self._linked: dict[int, float] = {}
        self._came: dict[int, float] = {}
        self._met: dict[int, float] = {}
        self.news_at = -math.inf

    def is_time(self, now: float, peer: int) -> bool:
        """Ask whenever the link comes up."""
        if now > self._linked.get(peer, -math.inf) + self._out_of_range:
            self._came[peer] = now
        self._linked[peer] = now
        calm = now - max(self._came[peer], self.news_at)
        if now < self._met.get(peer, -math.inf) + min(_SHARE_OF_THE_CALM * calm, _LONGEST_PAUSE):
            return False
        self._met[peer] = now
        return True
