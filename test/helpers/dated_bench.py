"""A `Bench` whose robots believe the dates that a test gives them, however these differ."""

from dataclasses import dataclass, replace

from fleets import Bench

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.feature import Feature
from gossip_coverage_core.agent.solvers import Solvers
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.timekeeping import TimekeepingFeature
from gossip_coverage_core.scenario.hours import read_date

BERLIN = "Europe/Berlin"


def berlin(text):
    return read_date(text, BERLIN, 0.0)


@dataclass(frozen=True)
class _Believe(events.Event):
    dates: tuple[float, ...]


class _Believer(Feature):
    def __init__(self, *context):
        super().__init__(*context)
        self._offsets = ()
        self.handlers = {_Believe: self._believe}

    def dates(self, now):
        return tuple(now + offset for offset in self._offsets)

    def hand_over(self, now):
        return [_Believe(self.dates(now))]

    def _believe(self, now, event):
        self._offsets = tuple(date - now for date in event.dates)
        self._memory.tell.date_changed(now)


_KINDS = tuple(_Believer if kind is TimekeepingFeature else kind for kind in FEATURES.features)


class DatedBench(Bench):
    def __init__(self, scenario, date=None):
        self._solvers = Solvers(scenario)
        super().__init__(scenario)
        self.solver = None
        for robot in self.agents if date else ():
            self.believe(robot, date)

    def start(self, robot, **options):
        super().start(robot, replace(FEATURES, features=_KINDS), now=self.now, **options)

    def believe(self, robot, *dates):
        self.tell(robot, _Believe(dates))

    def tell(self, robot, event):
        first = len(self.seen)
        super().tell(robot, event)
        for _, action in self.seen[first:]:
            if isinstance(action, events.Solve):
                self.tell(robot, events.Solved(action.request, self._solvers.solve(action)))

    def restart(self, robot, saved, age):
        self.start(self.agents[robot].status.robot, saved=saved and replace(saved, age=age))

    def adopt(self, robot, scenario):
        name = self.agents[robot].status.robot.name
        [own] = [each for each in (*scenario.robots, *scenario.removed) if each.name == name]
        self.agents[robot], actions = self.agents[robot].successor(self.now, scenario, own)
        self.seen += [(robot, action) for action in actions]
        self.scenario, self._solvers = scenario, Solvers(scenario)
