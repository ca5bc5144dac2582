"""How often each caller may ask."""

from collections.abc import Hashable

PER_SECOND = 300.0
BURST = 3000.0
_MAX_KEYS = 4096


class RateLimit:
    """A bucket for each key, which holds `BURST` requests and fills at `PER_SECOND`."""

    def __init__(self) -> None:
        self._buckets: dict[Hashable, tuple[float, float]] = {}
        """What was left in each, and when. The one that was used last comes last."""

    def admits(self, now: float, key: Hashable) -> bool:
        left, then = self._buckets.pop(key, (BURST, now))
        left = min(left + (now - then) * PER_SECOND, BURST)
        is_admitted = left >= 1
        self._buckets[key] = left - is_admitted, now
        if len(self._buckets) > _MAX_KEYS:
            del self._buckets[next(iter(self._buckets))]
        return is_admitted
