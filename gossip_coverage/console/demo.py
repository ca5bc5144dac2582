"""Built-in robots for `console --demo`, which can reach no real one."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from gossip_coverage_core.scenario import Scenario

from ..bringup.fleet import fleet_nodes, on_link_of, rehearsed
from ..bringup.loopback import private_domain
from ..bringup.supervisor import Supervisor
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

    @contextmanager
    def running(self) -> Iterator[None]:
        """The console keeps the run log, so there is no monitor."""
        nodes = fleet_nodes(self._scenario, speedup=self._speedup, run_folder=self._folder)
        with private_domain(), Supervisor(self._folder / "nodes") as self._supervisor:
            for node in nodes:
                if node.executable != "coverage_monitor":
                    self._supervisor.start(node)
            yield

    def check(self) -> None:
        try:
            self._supervisor.check()
        except ChildProcessError as error:
            _log.warning("%s", error)
