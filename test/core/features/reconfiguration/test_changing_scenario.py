"""Agents that are given a new scenario, and pass it on."""

from dataclasses import replace

import pytest
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder, ClosuresFeature
from gossip_coverage_core.features.localisation import LocalisationFeature, Lost
from gossip_coverage_core.features.localisation.feature import SECONDS_TO_KEEP_FLOOR
from gossip_coverage_core.features.reconfiguration import (
    Adopt,
    EditionOffered,
    EditionRefused,
    ReconfigurationFeature,
)
from gossip_coverage_core.features.tasks import Task, TaskHeard, TaskReport
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.inputs.editions import edition_of, make_edition, with_edition
from gossip_coverage_core.scenario import guest_id
from gossip_coverage_core.storage.state_file import load_state, save_state, stored_edition
from gossip_coverage_core.support.errors import InputError

FIRST = grid_scenario(starts=(0, 5, 9))


class Fleet(Bench):
    """Its hosts take up editions."""

    def __init__(self, scenario=FIRST):
        self.running = {}
        super().__init__(scenario)

    def tell(self, robot, event):
        seen = len(self.seen)
        super().tell(robot, event)
        for actor, action in self.seen[seen:]:
            if actor == robot and isinstance(action, Adopt) and action not in self.running:
                self._adopt(robot, action.edition)

    def _adopt(self, robot, edition):
        agent = self.agents[robot]
        try:
            scenario = self.running[robot] = with_edition(self.scenario, edition)
        except InputError as error:
            self.tell(robot, EditionRefused(edition, str(error)))
            return
        me = find_robot(scenario, agent.status.robot.name)
        self.agents[robot], actions = agent.successor(self.now, scenario, me)
        self.seen += [(robot, action) for action in actions]

    def editions(self):
        return [self.running[r].edition if r in self.running else None for r in self.agents]

    def status(self, robot, feature=ReconfigurationFeature):
        return self.agents[robot].status.of(feature)


def edition(running=FIRST, date=1.0, **changes):
    return make_edition(replace(FIRST, **changes), running, by="desk", date=date)


def test_telling_one_robot_is_enough():
    fleet, new = Fleet(), edition(settled="station")
    fleet.tell(1, EditionOffered(new))
    assert fleet.editions() == [None, new, None]
    fleet.meet(0, 1)
    fleet.meet(1, 2)
    assert fleet.editions() == [new] * 3
    assert fleet.running[2].settled == "station"


def test_territories_closures_and_commands_carry_on():
    fleet = Fleet()
    fleet.meet(0, 1)
    fleet.tell(0, ClosureOrder(((-1, 2.7), (0.3, 2.7), (0.3, 4), (-1, 4)), True, 7, "desk"))
    fleet.tell(0, events.Command("pause"))
    before = fleet.ledger(0).tolist(), fleet.claims(), fleet.status(0, ClosuresFeature)
    assert before[0] != FIRST.initial_owner.tolist()
    fleet.seen.clear()
    fleet.tell(0, EditionOffered(edition(robots=FIRST.robots[::-1])))
    assert fleet.editions()[0]
    assert (fleet.ledger(0).tolist(), fleet.claims(), fleet.status(0, ClosuresFeature)) == before
    assert fleet.actions(0, events.Save)
    assert not fleet.actions(0, events.Drive | events.TerritoryChanged | events.ModeChanged)


def test_robots_of_two_editions_merge_nothing_else():
    fleet = Fleet()
    fleet.meet(0, 1)
    before = fleet.ledger(2).tolist()
    fleet.tell(1, EditionOffered(edition(settled="station")))
    fleet.meet(1, 2)
    assert fleet.ledger(2).tolist() == before
    fleet.meet(1, 2)
    assert fleet.ledger(2).tolist() != before
    assert fleet.is_partition()


def test_a_change_waits_for_the_end_of_a_meeting():
    fleet, new = Fleet(), edition(settled="station")
    fleet.tell(0, events.LinkUp(1))
    fleet.deliver(1)
    fleet.tell(1, EditionOffered(new))
    assert fleet.editions() == [None] * 3
    fleet.deliver()
    assert fleet.editions() == [None, new, None]
    assert fleet.is_partition()


def test_a_leader_keeps_its_floor_where_the_follower_has_changed_under_it():
    fleet = Fleet(grid_scenario(starts=(1, 0)))
    fleet.tell(0, events.LinkUp(1))
    fleet.deliver(2)
    assert fleet.actions(0, events.Met)[-1].exchanged
    fleet.now = 10.0  # The follower has given up waiting.
    fleet.tell(1, events.Tick())
    fleet.tell(1, EditionOffered(make_edition(fleet.scenario, fleet.scenario, by="", date=1.0)))
    for _ in range(20):
        fleet.deliver()
        fleet.now += 0.25
        fleet.tell(0, events.Tick())
    assert {vertex for claim in fleet.claims().values() for vertex in claim} == {*range(60)}


def test_an_action_under_way_is_not_called_again():
    fleet = Fleet()
    fleet.tell(0, TaskHeard(Task(1, 10, action="snap")))
    while not fleet.actions(0, events.Act):
        fleet.finish_drive(0)
        fleet.wait(0 if fleet.actions(0, events.Act) else 4)
    fleet.tell(0, EditionOffered(edition(settled="station")))
    assert fleet.editions()[0] is None
    fleet.tell(0, events.Acted(fleet.actions(0, events.Act)[0].goal))
    fleet.wait(1)
    assert fleet.editions()[0]
    assert fleet.actions(0, TaskReport)[-1].status == "done"
    assert len(fleet.actions(0, events.Act)) == 1


def test_an_answer_to_the_agent_before_is_not_taken_for_the_new_ones():
    fleet = Fleet()
    old = fleet.actions(0, events.Drive)[-1]
    fleet.tell(0, EditionOffered(edition(settled="station")))
    assert fleet.actions(0, events.Drive)[-1].goal > old.goal


def test_a_lost_robot_stays_lost_and_gives_its_floor_up_on_time():
    fleet = Fleet()
    fleet.tell(0, Lost(1.0))
    fleet.wait(SECONDS_TO_KEEP_FLOOR - 1)
    fleet.seen.clear()
    fleet.tell(0, EditionOffered(edition(settled="station")))
    assert fleet.status(0, LocalisationFeature)
    assert fleet.agents[0].status.mode == "active"
    fleet.wait(2)
    assert fleet.agents[0].status.mode == "leaving"
    assert not fleet.actions(0, events.Drive)


def test_a_removed_robot_hands_its_floor_over_and_the_old_file_brings_it_back():
    fleet = Fleet()
    fleet.tell(2, EditionOffered(edition(robots=FIRST.robots[:2])))
    fleet.tell(2, events.Command("join"))
    fleet.meet(1, 2)
    fleet.meet(1, 2)
    assert (fleet.agents[2].status.mode, fleet.is_partition()) == ("away", True)
    fleet.tell(1, EditionOffered(edition(fleet.running[1])))
    fleet.meet(1, 2)
    fleet.meet(1, 2)
    assert fleet.claims()[2]
    assert [change.leaving for change in fleet.actions(2, events.ModeChanged)] == [True, False]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_of_two_changes_at_once_the_same_wins_and_the_loser_is_told(order):
    fleet, (loser, winner) = Fleet(), (edition(date=date, budget=date) for date in (1.0, 2.0))
    fleet.tell(order[0], EditionOffered(loser))
    fleet.tell(order[1], EditionOffered(winner))
    fleet.meet(0, 1)
    fleet.tell(0, EditionOffered(loser))
    assert fleet.editions()[:2] == [winner, winner]
    assert [fleet.status(robot).overridden for robot in order] == [loser, None]
    assert fleet.actions(order[0], events.Notice)[-1].values["overrides"] == loser.digest
    fleet.tell(order[0], EditionOffered(edition(fleet.running[0])))
    assert fleet.status(order[0]).overridden is None


def test_a_bad_edition_changes_nothing_and_goes_no_further():
    fleet, bad = Fleet(), replace(edition(comm_range=0.1), number=9)
    agent = fleet.agents[0]
    fleet.tell(0, EditionOffered(bad))
    fleet.tell(0, EditionOffered(bad))
    fleet.meet(0, 1)
    assert fleet.agents[0] is agent
    assert (len(fleet.actions(0, Adopt)), fleet.actions(1, Adopt)) == (1, [])
    assert "could never meet" in fleet.status(0).refused[bad.digest]
    assert not agent.status.problems
    fleet.tell(0, EditionOffered(good := edition(settled="station")))
    assert fleet.editions()[0] == good


def test_a_robot_says_that_it_cannot_run_what_its_peer_runs():
    fleet, bad = Fleet(), edition(comm_range=0.1)
    fleet.scenario = replace(FIRST, edition=bad)
    fleet.start(FIRST.robots[1])
    fleet.meet(0, 1)
    fleet.meet(0, 1)
    assert "cannot run the fleet's change 1 (r_comm is" in fleet.agents[0].status.problems[0]
    assert len(fleet.actions(0, Adopt)) == 1


@pytest.mark.parametrize(("lists_robots", "takes_it"), [(True, False), (False, True)])
def test_only_a_newcomer_takes_what_a_file_says(lists_robots, takes_it):
    fleet = Fleet(replace(FIRST, lists_robots=lists_robots))
    fleet.start(find_robot(FIRST, "new"))
    for robot in (0, guest_id("new")):
        fleet.tell(robot, EditionOffered(edition_of(replace(FIRST, settled="station"))))
    assert list(fleet.running) == [guest_id("new")] * takes_it


def reordered(scenario):
    robots = tuple(replace(r, id=k) for k, r in enumerate(scenario.robots[::-1]))
    return replace(scenario, robots=robots, initial_owner=2 - scenario.initial_owner)


def test_a_robot_that_starts_from_the_new_file_takes_the_fleets_ids():
    fleet = Fleet(reordered(FIRST))
    fleet.tell(0, EditionOffered(edition(robots=FIRST.robots[::-1])))
    status = fleet.agents[0].status
    assert (status.robot.name, status.robot.id) == ("robot2", 2)
    assert fleet.ledger(0).tolist() == FIRST.initial_owner.tolist()


def test_the_change_outlasts_a_restart_with_the_old_file(tmp_path):
    fleet, new, file = Fleet(), edition(robots=FIRST.robots[::-1]), tmp_path / "state"
    fleet.meet(0, 1)
    fleet.tell(0, EditionOffered(new))
    save_state(file, fleet.agents[0].snapshot(), FIRST.graph)
    assert (stored_edition(file), stored_edition(file, "robot1")) == (new, None)
    restarted = Fleet()
    restarted.start(FIRST.robots[0], saved=load_state(file, FIRST, FIRST.robots[0]))
    assert restarted.editions()[0] == new
    assert restarted.ledger(0).tolist() == fleet.ledger(0).tolist()


def test_a_state_outlasts_a_file_that_lists_the_robots_in_another_order(tmp_path):
    fleet, file, after = Fleet(), tmp_path / "state", reordered(FIRST)
    fleet.meet(0, 1)
    save_state(file, fleet.agents[0].snapshot(), FIRST.graph)
    restarted = Fleet(after)
    restarted.start(after.robots[2], saved=load_state(file, after, after.robots[2]))
    assert restarted.claims()[2] == fleet.claims()[0]


def test_what_a_newcomer_took_from_a_file_gives_way_to_a_file_of_its_own():
    newcomer = Fleet(replace(FIRST, edition=edition_of(replace(FIRST, settled="station"))))
    restarted = Fleet()
    restarted.start(FIRST.robots[0], saved=newcomer.agents[0].snapshot())
    assert restarted.editions() == [None] * 3
