"""The simulated robots, and their being switched on and off."""

import random
from collections.abc import Callable

from ..agent.events import Event
from ..features.charging import BatteryReading
from ..graphs.links import Links
from ..inputs import guest_robot
from ..scenario import Faults, Scenario
from .host import Host
from .invariants import LedgerChecks
from .obstacles import Blockages
from .power import Power
from .tally import Tally
from .timeline import Timeline
from .workload import Workload


class Fleet:
    def __init__(
        self,
        scenario: Scenario,
        timeline: Timeline,
        obstacles: Blockages,
        links: Links,
        tally: Tally,
        workload: Workload,
        places: random.Random,
        deliver: Callable[[Host, Event], None],
    ) -> None:
        self._timeline = timeline
        self._links = links
        self._tally = tally
        self._workload = workload
        self.deliver = deliver
        self.on_boot: Callable[[Host], None] = lambda host: None
        joins = sorted(scenario.faults.joins, key=lambda join: join.at)
        guests = [guest_robot(scenario, j.robot, places.randrange(scenario.graph.n)) for j in joins]
        self.hosts = {
            robot.id: Host(scenario, robot, timeline, obstacles.shut, deliver)
            for robot in (*scenario.robots, *guests)
        }
        self.named = {host.robot.name: host for host in self.hosts.values()}
        self.dead: set[Host] = set()
        """Those that will not start again."""
        batteries = {i: host.robot.battery for i, host in self.hosts.items() if host.robot.battery}
        self.power = Power(scenario, batteries, self._read_soon)
        self._rescue = scenario.faults.rescue
        self._next_readings: dict[int, float] = {}
        faulty = scenario.faults != Faults()
        self.checks = LedgerChecks(scenario, list(self.hosts)) if faulty else None

    @property
    def mean_speed(self) -> float:
        """Metres driven, over the time for which robots were switched on."""
        hosts = self.hosts.values()
        metres = sum(host.body.odometer - host.body.cut_short for host in hosts)
        return metres / (sum(host.seconds_on for host in hosts) or 1.0)

    def boot(self, host: Host, *, with_state: bool) -> None:
        status = host.boot(with_state=with_state)
        self.on_boot(host)
        if self.checks:
            self.checks.started(status)
        if cell := self.power.cells.get(host.robot.id):
            cell.at = self._timeline.now
            self._read_soon(host.robot.id)

    def join(self, host: Host) -> None:
        self._tally.joined(self._timeline.now, host.robot)
        self.boot(host, with_state=False)
        self._tally.claim(self._timeline.now, host.robot.id, host.status)

    def crash(
        self, host: Host, kind: str, duration: float | None, keeps_state: bool, lost_saves: int = 0
    ) -> None:
        """It starts again after `duration`, unless that is None."""
        now, robot = self._timeline.now, host.robot.id
        if host.agent is None:
            return
        self.count_drops(host)
        host.crash(lost_saves)
        self.power.die(robot)
        if cell := self.power.cells.get(robot):
            cell.advance(now)
        self._links.remove(robot)
        self._tally.fault(now, kind, robot)
        self._tally.claim(now, robot, None)
        if duration is None or not keeps_state or lost_saves:
            self._workload.lose_witness(robot)
        if duration is None:
            self.dead.add(host)
        else:
            self._timeline.at(now + duration, self._restart, host, keeps_state, lost_saves > 0)

    def count_drops(self, host: Host) -> None:
        if host.agent:
            self._tally.dropped_frames += host.agent.status.dropped.total()

    def _read_soon(self, robot: int) -> None:
        self._schedule_reading(robot, self._timeline.now)

    def _schedule_reading(self, robot: int, time: float) -> None:
        self._next_readings[robot] = time
        self._timeline.at(time, self._read_battery, robot, time)

    def _read_battery(self, robot: int, time: float) -> None:
        host, cell = self.hosts[robot], self.power.cells[robot]
        if host.agent is None or self._next_readings[robot] != time:
            return
        cell.advance(time)
        if cell.is_flat:
            self.crash(host, "flat battery", self._rescue, keeps_state=True)
            cell.level = 1.0
        else:
            self._schedule_reading(robot, cell.next_reading)
            self.deliver(host, BatteryReading(cell.level, cell.charging))

    def _restart(self, host: Host, with_state: bool, stale: bool) -> None:
        now = self._timeline.now
        detail = "with a stale state" if stale else "" if with_state else "with no state"
        self._tally.fault(now, "restart", host.robot.id, detail)
        self.boot(host, with_state=with_state)
        self._tally.claim(now, host.robot.id, host.status)
