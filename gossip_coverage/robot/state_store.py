"""Keeps a robot's state file up to date."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import takewhile
from pathlib import Path

from gossip_coverage_core.agent import Snapshot
from gossip_coverage_core.agent.events import ClockSet
from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.storage.state_age import SIMULATION, StateAge
from gossip_coverage_core.storage.state_file import find_state, load_state, save_state, set_aside

from ..ros.context import Context
from ..ros.parameters import declare
from ..ros.runtime.background import Background
from ..ros.timing import ros_time, wall_timer

_EARLIEST_DATE = 1.6e9  # s since 1970. A clock that says less has never been set.
_SECONDS_TO_RETRY = 10.0
_log = logging.getLogger(__name__)


class StateStore:
    """A full or read-only disk is a problem to show. The robot carries on."""

    def __init__(self, context: Context, robot: Robot) -> None:
        scenario, default = context.scenario, _default_path(context, robot)
        name = declare(
            context.node,
            "state_file",
            default,
            "Where the robot's territory and tasks outlast a restart. Empty for nowhere.",
        )
        self._context = context
        self._path = Path(os.path.expanduser(name)) if name else None  # noqa: PTH111 (never raises)
        self._background = Background(context.node)
        self._latest: Snapshot | None = None
        self.problem: str | None = None
        saved = load_state(self._path, scenario, robot) if self._path else None
        self._may_overwrite = saved is not None
        if self._path and name == default:
            saved = find_state(_later_files(self._path, robot), scenario, robot) or saved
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
        self._background.run(partial(self._write, self._latest), self._written)

    def close(self) -> None:
        self._background.close()
        if self._latest:
            self._written(self._write(self._latest))

    def _now(self) -> Timestamp:
        if self._context.watch.simulated:
            return Timestamp(None, SIMULATION, ros_time(self._context.node))
        date, boot = time.time(), _boot_id()
        uptime = time.clock_gettime(time.CLOCK_BOOTTIME) if boot else time.monotonic()
        return Timestamp(date if date > _EARLIEST_DATE else None, boot, uptime)

    def _retry(self) -> None:
        if self.problem and self._latest:
            self._background.run(partial(self._write, self._latest), self._written)

    def _write(self, snapshot: Snapshot) -> str | None:
        """Returns what went wrong."""
        if not self._path:
            return None
        try:
            if not self._may_overwrite:  # A file that it could not use may still be there.
                set_aside(self._path)
            save_state(self._path, snapshot, self._context.scenario.graph)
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


def _later_files(default: Path, robot: Robot) -> list[Path]:
    """The robot's files for other graphs that are newer than this graph's, the latest first.

    They are from before an edit of the map, or before one was undone, or from another building.
    """
    written = {}
    with suppress(OSError):  # The folder cannot be listed.
        for file in default.parent.glob(f"{robot.name}-*.state"):
            with suppress(OSError):
                if file.is_file():
                    written[file] = file.stat().st_mtime_ns
    return list(takewhile(default.__ne__, sorted(written, key=written.__getitem__, reverse=True)))


def _default_path(context: Context, robot: Robot) -> str:
    """A simulated world starts afresh, so its robots must not remember the last one."""
    if context.watch.simulated:
        return ""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros")
    graph = context.scenario.graph.fingerprint.hex()
    return str(home / "gossip_coverage" / f"{robot.name}-{graph}.state")
