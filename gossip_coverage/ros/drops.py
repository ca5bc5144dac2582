"""The messages that a node drops. Each is counted by its reason, and some need an operator."""

import logging
import time
from collections import Counter
from collections.abc import Iterator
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


class DropWatch:
    """Damage and loss are a radio's nature, and no problem."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._rose_at: dict[str, float] = {}

    def problems(self, dropped: Counter[str]) -> list[str]:
        now, problems = time.monotonic(), []
        for reason in sorted((+dropped).keys() & {*MISMATCHES, *LOSSES}):
            if reason in MISMATCHES:
                text, shown_for = f"dropping frames {MISMATCHES[reason]}", _MISMATCH_SHOWN
            else:
                text, shown_for = f"{dropped[reason]:,} {LOSSES[reason]}", LOSS_SHOWN
            if dropped[reason] > self._counts[reason]:
                if reason not in self._rose_at or reason in LOSSES:
                    _log.warning(text)
                self._counts[reason], self._rose_at[reason] = dropped[reason], now
            if now < self._rose_at[reason] + shown_for:
                problems.append(text)
        return problems
