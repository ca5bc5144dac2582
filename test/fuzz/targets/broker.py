"""What robots and the broker tell each other: a request to the solver, or its answer."""

from dataclasses import replace
from functools import cache

from stand_in_nodes import StandInNode, machines_for

from gossip_coverage.ros.broker_frames import BrokerCodec
from gossip_coverage.ros.solving import BackgroundSolver
from gossip_coverage_core.agent.events import LinkUp, Solve, Solved
from gossip_coverage_core.agent.protocol.frames import Codec, FrameError
from gossip_coverage_core.agent.solvers import Solvers

from . import site
from .fleet import RunningFleet
from .mutation import mutate_bytes as mutate  # noqa: F401

_SHORT_RANGE = 1


class _AnsweredFleet(RunningFleet):
    """Its first request to the solver gets this answer, if there is one."""

    def __init__(self, answer=None):
        self.requests, self._answer = [], answer
        super().__init__(_SHORT_RANGE)

    def _perform(self, robot, action):
        if isinstance(action, Solve):
            self.requests.append(action)
            if self._answer and len(self.requests) == 1:
                return replace(self._answer, request=action.request)
        return super()._perform(robot, action)


def seeds():
    fleet, (codec, broker) = _AnsweredFleet(), _codecs()
    while not fleet.requests:
        fleet.step()
    request = fleet.requests[0]
    events = LinkUp(1), Solved(1, None), Solved(1, Solvers(fleet.scenario).solve(request))
    frames = [broker.encode_request(0, replace(request, closed=edges)) for edges in ((), (3, 9))]
    frames.append(broker.encode_request(0, replace(request, demand=(0, 0, 3))))
    return [codec.unseal(frame) for frame in (*frames, *map(broker.encode_event, events))]


def run(data):
    codec, broker = _codecs()
    try:
        if data[:1] in (b"R", b"W", b"D"):
            _solve(*broker.decode_request(codec.seal(data)))
            return True
        event = broker.decode_event(codec.seal(data))
    except FrameError:
        return False
    fleet = _AnsweredFleet(event if isinstance(event, Solved) else None)
    if isinstance(event, LinkUp):
        fleet.tell(0, event)
    fleet.carry_on()
    return True


def _solve(robot, request):
    scenario, answers = site.scenario(_SHORT_RANGE), []
    with machines_for(scenario) as machines:
        BackgroundSolver(StandInNode(machines), scenario).solve(robot, request, answers.append)
        machines.wait(0.25)
    _codecs()[1].encode_event(*answers)


@cache
def _codecs():
    graph = site.scenario(_SHORT_RANGE).graph
    return Codec(graph), BrokerCodec(Codec(graph), graph.n)
