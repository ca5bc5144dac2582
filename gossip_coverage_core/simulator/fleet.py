"""The simulated robots, their being switched on and off, and which scenario they run."""

import random
from collections.abc import Callable
from dataclasses import replace

from ..agent.events import Action, Event
from ..features.charging import BatteryReading
from ..features.reconfiguration.section import outranks
from ..graphs.links import Links
from ..inputs import guest_robot
from ..scenario import Edition, Faults, Robot, Scenario
from .host import Host, read_edition
from .invariants import LedgerChecks
from .obstacles import Blockages
from .power import Power
from .schedule import scenarios_in
from .tally import Tally
from .timeline import Timeline
from .workload import Workload


class Fleet:
    def __init__(
        self,
        scenario: Scenario,
        timeline: Timeline,
        obstacles: Blockages,
        tally: Tally,
        workload: Workload,
        stream: Callable[[str], random.Random],
        deliver: Callable[[Host, Event], None],
    ) -> None:
        self.run = scenario
        """The scenario that it starts from, with its faults."""
        self.obstacles = obstacles
        self.timeline = timeline
        self._tally = tally
        self.workload = workload
        self.deliver = deliver
        self.on_boot: list[Callable[[Host], None]] = []
        self.on_change: Callable[[Scenario], None] = lambda scenario: None
        self.scenario = scenario
        """With the highest edition that a robot has. The docks and the radio are as it says."""
        self.hosts = {
            robot.id: Host(scenario, robot, timeline, obstacles.shut, deliver)
            for robot in _all_robots(scenario, stream("guests"))
        }
        self.named = {host.robot.name: host for host in self.hosts.values()}
        self.dead: set[Host] = set()
        """Those that will not start again."""
        self._link_rng = stream("links")
        self.links = Links(scenario.graph, scenario.comm_range, scenario.comm_rate, self._link_rng)
        self._has_links = not all(each.network for each in scenarios_in(scenario))
        self.power = Power(scenario, self._read_soon)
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

    @property
    def running(self) -> list[Host]:
        return [host for host in self.hosts.values() if host.agent]

    def in_range(self, i: int, j: int) -> bool:
        on_a_network = self.scenario.network or self.hosts[i].scenario.network
        return on_a_network or self.links.in_range(i, j)

    def moved(self, host: Host, vertex: int) -> None:
        if self._has_links:
            self.links.place(self.timeline.now, host.id, vertex)
        if self.power.has_docks:
            self.power.move(self.timeline.now, host.id, vertex)

    def boot(self, host: Host, *, with_state: bool) -> None:
        status = host.boot(with_state=with_state)
        for call in self.on_boot:
            call(host)
        if self.checks and not host.is_stranger:
            self.checks.started(status)
        if cell := self.power.cells.get(host.id):
            cell.at = self.timeline.now
        self._equip(host)

    def adopt(self, host: Host, edition: Edition) -> list[Action]:
        """As `Host.adopt`."""
        was_stranger, dropped = host.is_stranger, _dropped_by(host)
        actions = host.adopt(edition)
        self._tally.dropped_frames += dropped
        if self.checks and (status := host.status):
            if was_stranger:
                self.checks.admit(status)
            else:
                self.checks.succeeded(status, actions)
        self._equip(host)
        return actions

    def join(self, host: Host) -> None:
        self._tally.joined(self.timeline.now, host.robot)
        self.boot(host, with_state=False)
        self._tally.claim(self.timeline.now, host.id, host.status)

    def crash(
        self, host: Host, kind: str, duration: float | None, keeps_state: bool, lost_saves: int = 0
    ) -> None:
        """It starts again after `duration`, unless that is None."""
        now, robot = self.timeline.now, host.id
        if host.agent is None:
            return
        self.count_drops(host)
        host.crash(lost_saves)
        self.power.die(robot)
        if cell := self.power.cells.get(robot):
            cell.advance(now)
        self.links.remove(robot)
        self._tally.fault(now, kind, robot)
        self._tally.claim(now, robot, None)
        if duration is None or not keeps_state or lost_saves:
            self.lose_witness(host)
        if duration is None:
            self.dead.add(host)
            self._follow_editions()
        else:
            self.timeline.at(now + duration, self._restart, host, keeps_state, lost_saves > 0)

    def lose_witness(self, host: Host) -> None:
        """It may have been the one to which a robot that was removed had passed its tasks."""
        for each in self.hosts.values():
            if each is host or is_removed(each):
                self.workload.lose_witness(each.id)

    def count_drops(self, host: Host) -> None:
        self._tally.dropped_frames += _dropped_by(host)

    def _equip(self, host: Host) -> None:
        """Its battery is the one in the scenario that it runs."""
        self.power.fit(self.timeline.now, host.id, host.robot.battery)
        if host.robot.battery:
            self._read_soon(host.id)
        self._follow_editions()

    def _follow_editions(self) -> None:
        """An edition on the disk of a robot that will start again still counts."""
        if not self.run.faults.changes:
            return
        highest = None
        for host in self.hosts.values():
            if host not in self.dead and outranks(applied(host.scenario), highest):
                highest = host.scenario.edition
        if highest != applied(self.scenario):
            self._change_to(read_edition(self.run, highest) if highest else self.run)

    def _change_to(self, scenario: Scenario) -> None:
        now, before, self.scenario = self.timeline.now, self.scenario, scenario
        places = {host.id: host.body.vertex for host in self.hosts.values() if host.has_started}
        self.power.install(now, scenario.docks, places)
        radio, old = (
            (scenario.comm_range, scenario.comm_rate),
            (before.comm_range, before.comm_rate),
        )
        if not scenario.network and (before.network or radio != old):
            self.links = Links(scenario.graph, *radio, self._link_rng)
            for host in self.running:
                self.links.place(now, host.id, host.body.vertex)
        self.on_change(scenario)

    def _read_soon(self, robot: int) -> None:
        self._schedule_reading(robot, self.timeline.now)

    def _schedule_reading(self, robot: int, time: float) -> None:
        self._next_readings[robot] = time
        self.timeline.at(time, self._read_battery, robot, time)

    def _read_battery(self, robot: int, time: float) -> None:
        host, cell = self.hosts[robot], self.power.cells.get(robot)
        if host.agent is None or cell is None or self._next_readings[robot] != time:
            return
        cell.advance(time)
        if cell.is_flat:
            self.crash(host, "flat battery", self._rescue, keeps_state=True)
            cell.level = 1.0
        else:
            self._schedule_reading(robot, cell.next_reading)
            self.deliver(host, BatteryReading(cell.level, cell.charging))

    def _restart(self, host: Host, with_state: bool, stale: bool) -> None:
        now = self.timeline.now
        detail = "with a stale state" if stale else "" if with_state else "with no state"
        self._tally.fault(now, "restart", host.id, detail)
        self.boot(host, with_state=with_state)
        self._tally.claim(now, host.id, host.status)


def applied(scenario: Scenario) -> Edition | None:
    """None for what a file says, even where a newcomer was given that."""
    return scenario.edition if scenario.edition and scenario.edition.number else None


def is_removed(host: Host) -> bool:
    """As far as it knows."""
    return host.robot in host.scenario.removed


def _dropped_by(host: Host) -> int:
    return host.agent.status.dropped.total() if host.agent else 0


def _all_robots(scenario: Scenario, places: random.Random) -> list[Robot]:
    """Those on its list, then its guests, then those that its changes add."""
    robots = {robot.name: robot for robot in scenario.robots}
    for join in sorted(scenario.faults.joins, key=lambda join: join.at):
        robots[join.robot] = guest_robot(scenario, join.robot, places.randrange(scenario.graph.n))
    for change in sorted(scenario.faults.changes, key=lambda change: change.at):
        for robot in change.scenario.robots:
            if robot.name not in robots:
                guest = guest_robot(scenario, robot.name, robot.start)
                robots[robot.name] = replace(guest, pose=robot.pose or guest.pose)
    return list(robots.values())
