"""The monitor's picture of the fleet, which it also writes to the run log."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.patrol.tours import sight_of
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.simulator.convergence import Referee
from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.simulator.shift_end import ShiftEnd
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.storage.runlog.figures import OUTCOMES, RunFigures, status_after
from gossip_coverage_core.storage.runlog.verdict import Ending, why_it_ended
from gossip_coverage_core.support.arrays import Vertices
from gossip_coverage_core.support.outputs import DAMAGE

from ..ros.robot_status import RobotStatus
from .counts import Counts

_NOTHING: Vertices = np.empty(0, np.int32)
_POSE_PERIOD = 0.5  # s between logged poses of one robot, at least
_MAX_TASKS = 8192
_RECOVERED = 0.02  # of a battery, more than its level wavers by
_IN_FLIGHT = 2.0  # s of real time that the two claims of one exchange may arrive apart
_DROPOUT = 30.0  # s of real time for which the monitor may lose the network


@dataclass(frozen=True)
class TaskState:
    task: Task
    status: str
    reason: str
    since: float

    @property
    def open(self) -> bool:
        return self.status not in OUTCOMES


class FleetRecord:
    """Times are seconds since the run began."""

    def __init__(self, scenario: Scenario, log: RunLogWriter, real_second: float) -> None:
        self._log = log
        self._patience = _IN_FLIGHT * real_second
        self._wait_for_the_silent = _DROPOUT * real_second
        self._rebalances = scenario.rebalances
        self._unlogged: dict[int, Vertices] = {}
        self._log_by = math.inf
        self._names = {robot.id: robot.name for robot in scenario.robots}
        self._presumed = partition.territories(scenario.initial_owner)
        """The initial territories of the robots that have not yet claimed one."""
        self._never_heard = set(self._names)
        self._silent: dict[int, Vertices] = {}
        self._leaving: set[int] = set()
        self._figures = RunFigures(self._names)
        self._shift = ShiftEnd(scenario, self._figures)
        self._duration = scenario.duration
        self._empty = {r.id: r.battery.empty for r in scenario.robots if r.battery}
        self._flat: set[int] = set()
        self._pose_due: dict[int, float] = {}
        self.referee = Referee(scenario)
        docks = [dock.vertex for dock in scenario.docks]
        self.idleness = Idleness(scenario.graph, sight=sight_of(scenario), docks=docks)
        self.cost = self.referee.cost
        self.revision = 0
        """Rises with every change of territory."""
        self.counts = Counts()
        self._missed: dict[str, int] = {}
        self._unreported: set[int] = set()
        self.last_met: dict[tuple[int, int], float] = {}
        self.tasks: dict[int, TaskState] = {}
        self.statuses: dict[int, RobotStatus] = {}
        self.closures = self.referee.closures(self._names)
        """As in the run log's notice of that name."""
        self._surveyed: dict[int, object] = {}

    @property
    def converged(self) -> bool:
        if self._rebalances and (not self.is_up_to_date or self._has_a_move_pending):
            return False
        leaving = self._leaving & self.referee.claims.keys()
        return not self._presumed and self.referee.converged_but_for(leaving)

    @property
    def _has_a_move_pending(self) -> bool:
        return any(s.rebalancing for r, s in self.statuses.items() if r not in self._silent)

    @property
    def is_up_to_date(self) -> bool:
        """Each robot that holds floor has told its own counts since it last claimed any."""
        return self._unreported.isdisjoint(self.referee.claims)

    def is_over_unconverged(self, t: float) -> bool:
        """Whether a run that waits for the fleet to converge need not wait any longer."""
        if t < self._duration:
            return False
        attendance = self._figures.attendance
        if attendance.is_down:
            silences = [since for since, kind in attendance.stopped.values() if kind == "silence"]
            return t > max(silences, default=-math.inf) + self._wait_for_the_silent
        return self._shift.is_over(t) and self.referee.is_shared_out

    def beacon(self, t: float, beacon: Beacon) -> None:
        robot = beacon.sender
        self._never_heard.discard(robot)
        if robot not in self._names:
            self._names[robot] = beacon.name
            self._log.robot(t, robot, beacon.name)
            self._fault(t, "join", robot)
        if robot in self._silent:
            self._fault(t, "return", robot)
            self._set_claim(t, robot, self._silent.pop(robot))
        self.idleness.visit(t, beacon.vertex)
        if t >= self._pose_due.get(robot, 0.0):
            self._pose_due[robot] = t + _POSE_PERIOD
            self._log.pose(t, robot, beacon.x, beacon.y)

    def silence(self, t: float, robot: int) -> None:
        """Dead or out of reach. Its claim counts again once it is heard."""
        self._fault(t, "silence", robot, "no beacon")
        self._silent[robot] = self.referee.claims.get(robot, _NOTHING)
        self._set_claim(t, robot, _NOTHING)

    def claim(self, t: float, robot: int, territory: Vertices) -> None:
        self._presumed.pop(robot, None)
        self._never_heard.discard(robot)
        self._unreported.add(robot)
        if robot in self._silent:
            self._silent[robot] = territory
        elif not np.array_equal(territory, self.referee.claims.get(robot, _NOTHING)):
            self._set_claim(t, robot, territory)
        # The fleet has moved on without a robot that never came, or died before the monitor did.
        for absent, presumed in list(self._presumed.items()):
            if np.isin(presumed, territory).any():
                del self._presumed[absent]
                self._set_claim(t, absent, _NOTHING)

    def status(self, t: float, robot: int, status: RobotStatus) -> None:
        self.statuses[robot] = status
        self.counts.take(robot, status.life, status.counts)
        self._unreported.discard(robot)
        self._follow_charge(t, robot, status.charge)
        self._report_beliefs(t, robot)
        self._follow_closures(t)

    def notice(self, t: float, robot: int | None, kind: str, values: Mapping[str, Any]) -> None:
        self._log.notice(t, robot, kind, values)
        with contextlib.suppress(*DAMAGE):  # So does a reader of the log.
            self._figures.notice(t, robot, kind, values)

    def meeting(self, t: float, i: int, j: int, exchanged: bool) -> None:
        self.counts.heard.update(meetings=1, exchanges=int(exchanged))
        self.last_met[i, j] = t
        self._log.meeting(t, i, j, exchanged)

    def takeover(self, t: float, robot: int, silent_name: str) -> None:
        self.counts.heard["takeovers"] += 1
        self._log.fault(t, "takeover", robot, f"from {silent_name}")

    def command(self, t: float, robot: int, name: str) -> None:
        if name == "leave":
            self._leaving.add(robot)
        elif name == "join":
            self._leaving.discard(robot)
        self._log.fault(t, name, robot)

    def task(self, t: float, task: Task, robot: int | None, status: str, reason: str = "") -> None:
        self._log.task(t, task.id, robot, task.vertex, status, reason)
        self.counts.heard["tasks_done"] += status == "done"
        known = self.tasks.get(task.id)
        if known is None or status_after(known.status, status) == status:
            self.tasks[task.id] = TaskState(task, status, reason, t)
        if len(self.tasks) > _MAX_TASKS:
            ended = (task_id for task_id, each in self.tasks.items() if not each.open)
            del self.tasks[next(ended, next(iter(self.tasks)))]

    def review(self, t: float) -> None:
        if t >= self._log_by:
            self._log_claims(t)
        self._log_missed(t)

    def close(self, t: float, *, at_time_limit: bool = False) -> None:
        ending = self._ending(t, at_time_limit=at_time_limit)
        self._log_claims(t)
        self._log_missed(t)
        why = why_it_ended(ending, self._figures, self._names)
        self._log.end(t, ending == "converged", ending, why)
        self._log.close()

    def _ending(self, t: float, *, at_time_limit: bool) -> Ending:
        """A robot that was never heard covers nothing, whatever it was to start with."""
        for robot in sorted(self._never_heard):
            self._fault(t, "silence", robot, "never heard")
            self._set_claim(t, robot, _NOTHING)
        if self._figures.attendance.is_down:
            return "fleet down"
        if self.converged:
            return "converged"
        if self._figures.charges:
            return "shift over"
        return "time limit" if at_time_limit else "stopped"

    def _fault(self, t: float, kind: str, robot: int, detail: str = "") -> None:
        self._figures.fault(t, kind, robot)
        self._log.fault(t, kind, robot, detail)

    def _follow_charge(self, t: float, robot: int, charge: float | None) -> None:
        """A real robot powers down at that level. A simulated one may drive on."""
        if charge is None or robot not in self._empty:
            return
        if charge <= self._empty[robot] and robot not in self._flat:
            self._flat.add(robot)
            self._fault(t, "flat battery", robot)
        elif charge > self._empty[robot] + _RECOVERED and robot in self._flat:
            self._flat.remove(robot)
            self._fault(t, "return", robot, "with charge")

    def _set_claim(self, t: float, robot: int, territory: Vertices) -> None:
        """Half an exchange looks like a fault, so it waits a moment for its other half."""
        if territory.size:
            self.referee.update(robot, territory)
            self._report_beliefs(t, robot)
        else:
            self.referee.remove(robot)
            self._surveyed.pop(robot, None)
        self._unlogged[robot] = territory
        self._log_by = min(self._log_by, t + self._patience)
        if self.referee.is_connected_partition:
            self._log_claims(t)

    def _report_beliefs(self, t: float, robot: int) -> None:
        """Most statuses only bring the same closures, a second older."""
        status, referee = self.statuses.get(robot), self.referee
        if status is None or robot not in referee.claims:
            return
        orders = [(order.stamp, order.polygon, order.until > 0) for order in status.orders]
        news = [*status.findings, *orders]
        if news != self._surveyed.get(robot, []):
            self._surveyed[robot] = news
            referee.beliefs.report(t, robot, status.findings, status.orders)
            referee.update(robot, referee.claims[robot])

    def _follow_closures(self, t: float) -> None:
        closures = self.referee.closures(self._names)
        if closures != self.closures:
            self.closures, self.cost = closures, self.referee.cost
            self.idleness.close(t, self.referee.closed)
            self._log.notice(t, None, "closures", closures)
            self.revision += 1

    def _log_missed(self, t: float) -> None:
        if (missed := self.counts.missed) != self._missed:
            self._missed = missed
            self._log.notice(t, None, "missed", missed)

    def _log_claims(self, t: float) -> None:
        for robot, territory in self._unlogged.items():
            self._figures.claim(t, robot, territory.size)
            self._log.territory(t, robot, territory)
        self._unlogged, self._log_by = {}, math.inf
        self._follow_closures(t)
        self.cost = self.referee.cost
        self.revision += 1
