"""Keeps a robot's state file up to date."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from gossip_coverage_core.agent import Snapshot
from gossip_coverage_core.agent.events import ClockSet
from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.storage.state_age import SIMULATION, StateAge
from gossip_coverage_core.storage.state_file import save_state, set_aside

from ..ros.context import Context
from ..ros.runtime.background import Background
from ..ros.timing import ros_time, wall_timer
from .outset import Outset

_EARLIEST_DATE = 1.6e9  # s since 1970. A clock that says less has never been set.
_SECONDS_TO_RETRY = 10.0
_log = logging.getLogger(__name__)


class StateStore:
    """A full or read-only disk is a problem to show. The robot carries on."""

    def __init__(self, context: Context, outset: Outset) -> None:
        self._context, self._path, saved = context, outset.state_file, outset.saved
        self._may_overwrite = outset.may_overwrite
        self._background = Background(context.node)
        self._writing = threading.Lock()
        self._latest: Snapshot | None = None
        self.problem: str | None = None
        self._age = StateAge(saved.taken if saved else None)
        if not context.watch.simulated:  # /clock has yet to be heard.
            self._age.follow(self._now(), context.watch.now())
        self.loaded = replace(saved, age=self._age.seconds) if saved else None
        if self._path:
            wall_timer(context.node, _SECONDS_TO_RETRY, self._retry)

    def follow_clock(self, deliver: Callable[[ClockSet], None]) -> None:
        """Tells the agent when /clock is first heard, and whenever the date is set."""
        watch = self._context.watch

        def check() -> None:
            running_for = watch.now()
            if self._age.follow(self._now(), running_for):
                deliver(ClockSet(self._age.seconds))

        if self._path:
            watch.every(0.1 if watch.simulated else 1.0, check)

    def save(self, snapshot: Snapshot) -> None:
        self._latest = replace(snapshot, taken=self._age.stamp(self._now()))
        self._background.run(self._write, self._written)

    def flush(self) -> None:
        """Returns once the last state that it was given is on the disk."""
        self._written(self._write())

    def close(self) -> None:
        self._background.close()
        self.flush()

    def _now(self) -> Timestamp:
        if self._context.watch.simulated:
            return Timestamp(None, SIMULATION, ros_time(self._context.node))
        date, boot = time.time(), _boot_id()
        uptime = time.clock_gettime(time.CLOCK_BOOTTIME) if boot else time.monotonic()
        return Timestamp(date if date > _EARLIEST_DATE else None, boot, uptime)

    def _retry(self) -> None:
        if self.problem:
            self._background.run(self._write, self._written)

    def _write(self) -> str | None:
        """On either thread, always the latest state. Returns what went wrong."""
        if not (self._path and self._latest):
            return None
        try:
            with self._writing:
                if not self._may_overwrite:  # A file that it could not use may still be there.
                    set_aside(self._path)
                save_state(self._path, self._latest, self._context.scenario.graph)
                self._may_overwrite = True
        except OSError as error:
            return (
                f"cannot write {self._path}: {error.strerror}. A restart would lose its tasks and "
                "closures: mend that, or set state_file to another place"
            )
        return None

    def _written(self, problem: str | None) -> None:
        if problem and problem != self.problem:
            _log.warning(problem)
        self.problem = problem


@cache
def _boot_id() -> str:
    """Empty where the system does not say."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:
        return ""
