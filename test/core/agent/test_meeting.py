"""Two or three agents, and a radio that the test works by hand."""

import numpy as np
import pytest
from fleets import Bench, grid_scenario

from gossip_coverage_core import pairwise_partition
from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.ownership.ledger import owners_in
from gossip_coverage_core.agent.protocol.frames import Codec, Kind
from gossip_coverage_core.inputs import guest_robot
from gossip_coverage_core.rules import Split


@pytest.fixture
def bench():
    return Bench(grid_scenario())


def kinds_in_the_air(bench):
    codec = Codec(bench.scenario.graph)
    return [codec.decode(send.frame).kind for send in bench.air]


def run_until_close_is_sent(bench, i, j):
    bench.tell(i, events.LinkUp(j))
    while kinds_in_the_air(bench) != [Kind.CLOSE]:
        assert bench.air
        bench.deliver(1)


def test_a_meeting_applies_the_rule(bench):
    before = bench.claims()
    expected = pairwise_partition(bench.scenario.graph, before[1], before[2])
    bench.meet(1, 2)
    assert bench.claims() == {0: before[0], 1: [*expected.regions[0]], 2: [*expected.regions[1]]}
    assert bench.actions(1, events.Met) == [events.Met(2, exchanged=True)]


def test_robots_that_are_not_adjacent_change_nothing(bench):
    before = bench.claims()
    bench.meet(0, 2)
    assert bench.claims() == before
    assert not bench.actions(0, events.Solve)


def test_a_settled_pair_needs_two_short_frames_and_no_solve(bench):
    bench.meet(1, 2)
    bench.seen.clear()
    bench.meet(1, 2)
    frames = [a.frame for _, a in bench.seen if isinstance(a, events.Send)]
    assert [len(frame) < 80 for frame in frames] == [True, True]
    assert not bench.actions(1, events.Solve)


def test_a_stale_view_of_the_peer_is_corrected_before_the_trade(bench):
    bench.meet(1, 2)
    actual = bench.claims()
    assert np.flatnonzero(owners_in(bench.ledger(0)) == 1).tolist() != actual[1]
    bench.meet(0, 1)
    (request,) = bench.actions(0, events.Solve)
    assert [region.tolist() for region in request.regions] == [actual[0], actual[1]]
    assert bench.is_partition()


def test_a_robot_holds_one_meeting_at_a_time(bench):
    run_until_close_is_sent(bench, 1, 2)
    close = bench.air.pop()
    bench.meet(0, 2)
    assert not bench.actions(0, events.Met)
    assert [agent.status.peer for agent in bench.agents.values()] == [None, 2, 1]
    bench.air.append(close)
    bench.deliver()
    assert bench.is_partition()


def test_state_is_saved_before_the_outcome_is_sent(bench):
    run_until_close_is_sent(bench, 1, 2)
    latest = [a for _, a in bench.seen if isinstance(a, events.Save | events.Send)][-2:]
    assert [type(action) for action in latest] == [events.Save, events.Send]


def test_a_lost_outcome_is_repeated(bench):
    run_until_close_is_sent(bench, 1, 2)
    bench.air.clear()
    assert not bench.is_partition()
    bench.wait(0.3)
    assert bench.is_partition()


@pytest.mark.parametrize("lost", ["outcome", "confirmation"])
def test_a_meeting_that_breaks_off_leaves_no_gap_and_the_next_one_mends_it(lost):
    bench = Bench(grid_scenario(starts=(0, 2, 1)))
    before = bench.claims()
    run_until_close_is_sent(bench, 1, 2)
    bench.deliver(lost == "confirmation")
    bench.air.clear()
    bench.wait(30, radio=False)
    assert {*bench.claims()[1]} >= {*before[1]}
    assert {vertex for claim in bench.claims().values() for vertex in claim} == {*range(60)}
    assert [agent.status.peer for agent in bench.agents.values()] == [None, None, None]
    bench.meet(1, 2)
    assert bench.is_partition()


def test_the_follower_waits_for_a_slow_solver(bench):
    solve, bench.solver = bench.solver, None
    bench.meet(1, 2)
    bench.wait(20)
    assert bench.agents[2].status.peer == 1
    (request,) = bench.actions(1, events.Solve)
    bench.tell(1, events.Solved(request.request, solve(request.regions, request.speeds)))
    bench.deliver()
    assert bench.actions(2, events.TerritoryChanged)
    assert bench.is_partition()


def test_a_solver_that_never_answers_is_given_up(bench):
    bench.solver = None
    bench.meet(1, 2)
    bench.wait(70)
    assert [agent.status.peer for agent in bench.agents.values()] == [None, None, None]


@pytest.mark.parametrize(
    "nonsense",
    [
        lambda union: (union[:1], union[1:]),
        lambda union: (union[::2], union[1::2]),
        lambda union: (union[:26], union[27:]),
        lambda union: (union[:26], union[25:]),
        lambda union: (union[:27][::-1], union[27:]),
        lambda union: (union[:27], union[27:] + 1000),
    ],
    ids=["dearer", "disconnected", "gap", "overlap", "unsorted", "off the graph"],
)
def test_a_wrong_answer_is_not_committed(bench, nonsense):
    def solver(regions, speeds):
        first, second = nonsense(np.union1d(*regions))
        return Split((first, second), (int(first[0]), int(second[0])), 0.0, True)

    bench.solver, before = solver, bench.claims()
    bench.meet(1, 2)
    assert bench.claims() == before


def test_a_guest_gets_a_share_at_its_first_meeting(bench):
    guest = guest_robot(bench.scenario, "visitor", 9)
    bench.start(guest)
    before = bench.claims()
    bench.meet(2, guest.id)
    best = pairwise_partition(bench.scenario.graph, before[2], [])
    assert bench.claims()[guest.id] == best.regions[1].tolist() != []
    assert bench.is_partition()


def test_a_robot_that_lost_its_state_learns_its_territory_again(bench):
    bench.meet(1, 2)
    before = bench.claims()
    bench.start(bench.scenario.robots[2])
    bench.meet(1, 2)
    assert bench.claims() == before


def test_leaving_hands_everything_over_and_joining_wins_a_share_back(bench):
    bench.meet(1, 2)
    bench.tell(2, events.Command("leave"))
    assert bench.agents[2].status.mode == "leaving"
    bench.meet(1, 2)
    assert (bench.agents[2].status.mode, bench.claims()[2]) == ("away", [])
    assert bench.actions(2, events.Drive | events.Halt)[-1] == events.Halt()
    bench.meet(1, 2)
    assert bench.claims()[2] == []
    bench.tell(2, events.Command("join"))
    bench.meet(1, 2)
    assert bench.claims()[2]
    assert bench.is_partition()
