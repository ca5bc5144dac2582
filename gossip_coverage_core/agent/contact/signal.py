"""What a robot on a network knows of its own radio."""

import math

_REMEMBERED_SPOTS = 256


class Signal:
    def __init__(self, patience: float) -> None:
        self.patience = patience
        """Seconds of total silence that mean it has no signal."""
        self.heard_at = -math.inf
        self.heard_where: int | None = None
        self.instead: dict[int, int] = {}
        """For places where it has waited with no signal, where it got the signal back."""
        self._waited: set[int] = set()

    def lost_for(self, now: float) -> float:
        """Seconds, or 0 where there is no reason to doubt the radio."""
        silence = now - self.heard_at
        return silence if self.patience < silence < math.inf else 0.0

    def waits_at(self, now: float, vertex: int) -> None:
        if self.lost_for(now) and len(self._waited) + len(self.instead) < _REMEMBERED_SPOTS:
            self._waited.add(vertex)

    def regain(self, now: float, here: int | None) -> float:
        """Returns for how long the signal had been lost."""
        lost_for = self.lost_for(now)
        self.heard_at, self.heard_where = now, here
        if here is not None:
            self.instead.update(dict.fromkeys(self._waited, here))
            self.instead.pop(here, None)
        self._waited.clear()
        return lost_for
