"""The messages that a node drops. Each is counted by its reason, and some need an operator."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gossip_coverage_core.agent.protocol.frames import VERSION

_log = logging.getLogger(__name__)

MISMATCHES = {
    "key": "with another fleet key, or none: copy one key file to every machine",
    "map": "from another map, cell size or priorities: copy one map and scenario to every machine",
    "roster": "from a scenario that lists other robots: copy one scenario to every machine, "
    "or `apply` it",
    "version": f"from another release, which does not speak version {VERSION}: upgrade all robots",
}
"""Why frames are dropped where a machine is set up differently."""
LOSSES = {
    "request": "requests were lost before they got here: send them more slowly, or with a deeper "
    "history than the burst",
    "fault": "messages were dropped after a fault in handling them: the node's log has the cause",
}

# Seconds of real time for which each is a problem, after the last such message.
_MISMATCH_SHOWN, LOSS_SHOWN = 10.0, 600.0
_SECONDS_TO_CATCH_UP = {"roster": 5.0, "map": 5.0}
"""These also come from a robot that is about to get the fleet's scenario, such as a new one."""
_FAULTS_LOGGED = 10


@contextmanager
def dropping_on_fault(dropped: Counter[str]) -> Iterator[None]:
    """For the handling of one message, which must not end the node."""
    try:
        yield
    except Exception:
        dropped["fault"] += 1
        if (count := dropped["fault"]) <= _FAULTS_LOGGED or count.bit_count() == 1:
            _log.exception("a message was dropped after a fault, number %d", count)


def mismatch_problem(reason: str) -> str:
    return f"dropping frames {MISMATCHES[reason]}"


class DropWatch:
    """Damage and loss are a radio's nature, and no problem."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._counts: Counter[str] = Counter()
        self._spells: dict[str, tuple[float, float]] = {}
        """By reason, the first and the last time that its count rose, with no long pause."""
        self._logged: set[str] = set()

    def problems(self, dropped: Counter[str]) -> list[str]:
        now, problems = self._clock(), []
        for reason in sorted((+dropped).keys() & {*MISMATCHES, *LOSSES}):
            if reason in MISMATCHES:
                text, shown_for = mismatch_problem(reason), _MISMATCH_SHOWN
            else:
                text, shown_for = f"{dropped[reason]:,} {LOSSES[reason]}", LOSS_SHOWN
            first, last = self._spells.get(reason, (now, now))
            if has_risen := dropped[reason] > self._counts[reason]:
                first, last = first if now < last + shown_for else now, now
                self._counts[reason], self._spells[reason] = dropped[reason], (first, last)
            if now < last + shown_for and last >= first + _SECONDS_TO_CATCH_UP.get(reason, 0.0):
                problems.append(text)
                if has_risen and (reason in LOSSES or reason not in self._logged):
                    self._logged.add(reason)
                    _log.warning(text)
        return problems
