"""The agent runs with no feature, and a feature that it has never heard of plugs in."""

import math
from dataclasses import dataclass

import pytest
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import Feature, FeatureSet, events
from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.agent.motion.duty import Duty
from gossip_coverage_core.agent.motion.trip import Trip
from gossip_coverage_core.agent.protocol.section import Section
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.tasks import Task, TaskHeard, TasksFeature
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.simulator import host, simulate

EXIT = 59


@dataclass
class Alarm(events.Event):
    pass


class AlarmRaised(Section):
    name, tag = "alarm", 30

    def __init__(self):
        self.raised = False

    def digest(self, peer):
        return int(self.raised)

    def lacked(self, peer, shown):
        return self.raised or None

    def merge(self, now, news):
        self.raised |= news
        self.revision = int(self.raised)

    def save(self):
        return self.raised

    migrate = staticmethod(lambda saved, change: saved)
    encode = staticmethod(lambda news: bytes([news]))
    decode = staticmethod(lambda data, n: bool(data[0]))
    max_bytes = staticmethod(lambda n: 1)


class GoToTheExit(Duty):
    urgent = True

    def __init__(self, destinations, alarm):
        super().__init__(destinations)
        self._alarm = alarm

    def is_due(self, now):
        return self._alarm.raised

    def trip(self, now, here):
        return Trip("exit", EXIT, math.inf) if self._alarm.raised else None


class FireDrill(Feature):
    part_kinds = (AlarmRaised,)

    def __init__(self, memory, contact, destinations):
        super().__init__(memory, contact, destinations)
        alarm = self._alarm = AlarmRaised()
        self.parts = [alarm]
        self.duties = [GoToTheExit(destinations, alarm)]
        self.handlers = {Alarm: lambda now, event: alarm.merge(now, True)}

    def status(self, now):
        return self._alarm.raised

    def problems(self, now):
        return ["there is a fire" if self._alarm.raised else None]


def bench_with(*features, scenario=None):
    bench = Bench(scenario or grid_scenario())
    more = FeatureSet((*FEATURES.features, *features), (GoToTheExit, *FEATURES.precedence))
    for robot in bench.scenario.robots:
        bench.start(robot, more)
    return bench, more


@pytest.mark.parametrize("motion", ["uniform", "boundary", "seek"])
def test_the_papers_robot_needs_no_feature(monkeypatch, motion):
    scenario = load_scenario("square", motion=motion)
    usual = simulate(scenario)
    monkeypatch.setattr(host, "FEATURES", FeatureSet())
    bare = simulate(scenario)
    assert bare.converged
    assert (bare.owner.tolist(), bare.sim_time) == (usual.owner.tolist(), usual.sim_time)


def test_a_robot_ignores_the_events_of_a_feature_that_it_lacks():
    bench = Bench(grid_scenario())
    bench.start(bench.scenario.robots[0], FeatureSet())
    bench.seen.clear()
    bench.tell(0, TaskHeard(Task(1, 0)))
    assert not bench.seen
    assert bench.agents[0].status.of(TasksFeature) is None


def test_a_new_feature_gets_its_events_and_its_news_travels_and_steers_a_peer():
    bench, _ = bench_with(FireDrill)
    bench.tell(0, Alarm())
    assert [agent.status.of(FireDrill) for agent in bench.agents.values()] == [True, False, False]
    bench.meet(0, 1)
    assert bench.actions(1, events.Drive)[-1].path[-1] == EXIT
    assert [agent.status.problems for agent in bench.agents.values()] == [
        ["there is a fire"],
        ["there is a fire"],
        [],
    ]


def test_a_new_features_section_outlasts_a_restart():
    bench, features = bench_with(FireDrill)
    bench.seen.clear()
    bench.tell(0, Alarm())
    assert bench.actions(0, events.Save)
    bench.start(bench.scenario.robots[0], features, saved=bench.agents[0].snapshot())
    assert bench.agents[0].status.purpose == "exit"
    assert AlarmRaised in features.sections


@pytest.mark.parametrize("kind", FEATURES.features, ids=lambda kind: kind.__name__)
def test_a_feature_has_no_method_that_the_agent_would_never_call(kind):
    """As a misspelt hook would be."""
    assert {name for name in vars(kind) if not name.startswith("_")} <= set(dir(Feature))


def excusing(until):
    class Excusing(Feature):
        def excused_until(self, peer):
            return until

    return Excusing


@pytest.mark.parametrize("excuses", [(), (2,), (2, 3), (3, 2)])
def test_a_silent_neighbour_is_looked_for_only_when_every_excuse_has_run_out(excuses):
    scenario = grid_scenario(starts=(0, 59))
    timeout = silence_timeout(scenario)
    bench, _ = bench_with(*(excusing(each * timeout) for each in excuses), scenario=scenario)
    while bench.agents[0].status.purpose != "search" and bench.now < 4 * timeout:
        bench.finish_drive(0)
        bench.wait(scenario.robots[0].wait)
    assert bench.now == pytest.approx(max(excuses, default=1 / 3) * timeout, abs=5.0)
