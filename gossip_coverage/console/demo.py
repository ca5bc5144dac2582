"""Built-in robots for `console --demo`, which can reach no real one."""

import logging
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from gossip_coverage_core.scenario import Scenario

from ..bringup.fleet import fleet_nodes, on_link_of, rehearsed
from ..bringup.loopback import private_domain
from ..bringup.supervisor import MAX_ROBOTS, Supervisor
from .folder import LOGS
from .settings import ConsoleSettings

_log = logging.getLogger(__name__)


class DemoFleet:
    """Its robots, its clock and so its run logs begin afresh at each start."""

    def __init__(self, settings: ConsoleSettings, scenario: Scenario, speedup: float) -> None:
        self._folder, self._speedup = settings.data / "demo_fleet", speedup
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        self._scenario = rehearsed(scenario, self._folder)
        rehearsal = partial(on_link_of, self._scenario)
        self.settings = replace(settings, logs=self._folder / LOGS, rehearsal=rehearsal)
        self._followed: Scenario | None = None
        self._robots: list[str] = []
        self._lock = threading.Lock()

    @contextmanager
    def running(self) -> Iterator[None]:
        with private_domain(), Supervisor(self._folder / "nodes") as self._supervisor:
            self.follow(self._scenario)
            yield

    def follow(self, scenario: Scenario) -> None:
        """Starts the nodes that it lacks. A robot that a change has added joins as a new one does.

        Linux ends a node with the thread that started it. The console keeps the run log, so there
        is no monitor.
        """
        if scenario is self._followed:
            return
        self._followed, started = scenario, self._supervisor.processes
        on_file = replace(self._scenario, robots=scenario.robots)
        nodes = fleet_nodes(on_file, speedup=self._speedup, run_folder=self._folder)
        with self._lock:
            for node in nodes:
                if node.label in started or node.executable == "coverage_monitor":
                    continue
                if node.robot and len(self._robots) >= MAX_ROBOTS:
                    _log.warning("a demo runs up to %d robots, and not %s", MAX_ROBOTS, node.robot)
                    continue
                self._supervisor.start(node)
                self._robots += [node.robot] if node.robot else []

    def check(self) -> None:
        try:
            with self._lock:
                self._supervisor.check()
        except ChildProcessError as error:
            _log.warning("%s", error)
