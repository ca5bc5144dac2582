"""One simulated robot: an agent, with a body, a clock, a scenario file and a disk."""

import functools
import math
import random
from collections import deque
from collections.abc import Callable, Container
from dataclasses import replace

from ..agent import Agent, Snapshot, Status
from ..agent.events import Action, Event, Moved, Tick
from ..agent.solvers import Solvers
from ..features import FEATURES
from ..features.reconfiguration.section import RunningEdition
from ..features.timekeeping import DateRead
from ..inputs import find_robot
from ..inputs.editions import with_edition
from ..scenario import Edition, Robot, Scenario, is_newcomer
from .body import Body
from .schedule import start_date
from .timeline import Timeline

_MAX_CLOCK_OFFSET = 1e6

read_edition = functools.lru_cache(32)(with_edition)
"""Hosts with the same file share the work."""


class Host:
    """Every event reaches the agent through `deliver`, so the simulation sees each step.

    `scenario` is that of the run, and `robot` has the id that the fleet knows it by.
    """

    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        timeline: Timeline,
        shut: Container[tuple[int, int]],
        deliver: Callable[["Host", Event], None],
    ) -> None:
        self._faults, self._numbering = scenario.faults, scenario.numbering
        self._timeline = timeline
        self._deliver = deliver
        self._rng = random.Random(f"{scenario.seed} robot {robot.id}")
        self._clock_offset, self._clock_rate = 0.0, 1.0
        self._start_date = start_date(scenario)
        self._wrong_clocks = [c for c in scenario.faults.wrong_clocks if c.robot == robot.name]
        self._alarm = math.inf
        losses = [each.lost_saves for each in scenario.faults.outages if each.robot == robot.name]
        self._has_disk = bool(losses) or scenario.faults.rescue is not None
        self._saves: deque[tuple[float, Snapshot]] = deque(maxlen=1 + sum(losses))
        self._booted_at = self._seconds_on_before = 0.0
        self.id = robot.id
        self.own = scenario
        """The file on its disk."""
        self.scenario, self.robot = scenario, robot
        """What it runs, or ran last."""
        self.is_stranger = False
        """It runs a file whose ids do not fit the fleet's, and so can meet nobody."""
        self.has_started = False
        self.body = Body(scenario, robot, timeline, shut, functools.partial(deliver, self))
        self.solvers = Solvers(scenario, count_work=True)
        self.agent: Agent | None = None
        """None while it is switched off."""

    @property
    def status(self) -> Status | None:
        return self.agent.status if self.agent else None

    @property
    def seconds_on(self) -> float:
        """For how long it has been switched on, in all."""
        since_boot = self._timeline.now - self._booted_at if self.agent else 0.0
        return self._seconds_on_before + since_boot

    def boot(self, *, with_state: bool) -> Status:
        """From its own file, and the edition in the state that it finds."""
        self._booted_at, self.has_started = self._timeline.now, True
        if skew := self._faults.clock_skew:
            self._clock_offset = self._rng.uniform(0, _MAX_CLOCK_OFFSET)
            self._clock_rate = self._rng.uniform(1 - skew, 1 + skew)
        if not with_state:
            self._saves.clear()
        saved = None
        if self._saves:
            taken, snapshot = self._saves[-1]
            saved = replace(snapshot, age=self._timeline.now - taken)
        edition = saved.sections[RunningEdition.name] if saved else None
        self._run(self._read(edition) if edition else self.own)
        self.agent = Agent(
            self.scenario, self.robot, self._rng, FEATURES, saved=saved, now=self.clock()
        )
        self._timeline.at(self._timeline.now, self._locate)
        return self.agent.status

    def adopt(self, edition: Edition) -> list[Action]:
        """Returns the first actions of its new agent. Raises InputError, and changes nothing."""
        assert self.agent
        self._run(self._read(edition))
        self.agent, actions = self.agent.successor(self.clock(), self.scenario, self.robot)
        return actions

    def _read(self, edition: Edition) -> Scenario:
        return read_edition(self.own, edition, newcomer=is_newcomer(self.own, self.robot.name))

    def _run(self, scenario: Scenario) -> None:
        if scenario is not self.scenario:
            self.scenario, self.robot = scenario, find_robot(scenario, self.robot.name)
            self.body.follow(scenario, self.robot)
        self.solvers = Solvers(scenario, count_work=True)
        knows_nothing = scenario.edition is None and is_newcomer(scenario, self.robot.name)
        self.is_stranger = knows_nothing or scenario.numbering != self._numbering

    def _locate(self) -> None:
        self.read_date()
        self._deliver(self, Moved(self.body.vertex))
        self.set_alarm()

    def crash(self, lost_saves: int) -> None:
        for _ in range(min(lost_saves, len(self._saves))):
            self._saves.pop()
        self._seconds_on_before = self.seconds_on
        self.agent = None
        self.body.halt()

    def save(self) -> None:
        if self._has_disk and self.agent:
            self._saves.append((self._timeline.now, self.agent.snapshot()))

    def clock(self) -> float:
        return self._clock_offset + self._clock_rate * self._timeline.now

    def date(self) -> float | None:
        """What its wall clock shows. Where spells of a wrong clock overlap, the latest counts."""
        now, start = self._timeline.now, self._start_date
        spells = (c for c in self._wrong_clocks if c.at <= now < c.at + (c.duration or math.inf))
        wrong = max(spells, key=lambda spell: spell.at, default=None)
        offset = wrong.offset if wrong else 0.0
        return None if start is None or offset is None else start + now + offset

    def read_date(self) -> None:
        """A site where any clock goes wrong has no time server."""
        if self.scenario.time_zone:
            self._deliver(self, DateRead(self.date(), synchronised=not self._faults.wrong_clocks))

    def set_alarm(self) -> None:
        """Only ever brings the alarm forward: an early Tick is harmless, and sets the next."""
        wakeup = self.agent.wakeup if self.agent else math.inf
        # The extra nanosecond keeps rounding from leaving the robot's clock just short of it.
        due = max((wakeup - self._clock_offset) / self._clock_rate + 1e-9, self._timeline.now)
        if due < self._alarm:
            self._alarm = due
            self._timeline.at(due, self._ring, due)

    def _ring(self, due: float) -> None:
        if due == self._alarm:
            self._alarm = math.inf
            self._deliver(self, Tick())
