"""How paths get to the controller, and what comes of its faults."""

import itertools
import math
import sys
import threading
import time

import numpy as np
import pytest
from processes import join

pytest.importorskip("rclpy")

from action_msgs.srv import CancelGoal
from nav2_rig import ABORTED, HERE, NORTH, SUCCEEDED

from gossip_coverage.robot.navigators.nav2 import basic_navigator, commander
from gossip_coverage.ros.diagnostics import Fault
from gossip_coverage.ros.messages import pose_of, route_of
from gossip_coverage_core.agent.events import Arrived, DriveFailed
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.traffic import Peer


@pytest.mark.parametrize("distribution", ["humble", "jazzy", "kilted"])
def test_a_goal_outlasts_rejections_and_an_abort(make_rig, distribution):
    rig = make_rig(distribution=distribution)
    rig.nav2.server = "inactive"
    rig.navigator.follow(1, NORTH)
    rig.complains("rejects goals")
    rig.nav2.server = "active"
    rig.gets_a_path()
    rig.nav2.finish(ABORTED, 104, "Controller patience\nexceeded")
    rig.gets_a_path()
    words = ["code 104, no way on", "(Nav2 says: Controller patience exceeded)"]
    for each in ["no code"] if distribution == "humble" else words:
        assert each in rig.navigator.problem
    rig.arrives()


def test_a_long_drive_does_not_poll_the_commander(rig):
    rig.drives()
    rig.wait(10)
    rig.arrives()
    assert rig.nav2.polls <= 1


def test_a_path_is_dense_unstamped_and_two_metres_long_at_most(rig):
    rig.drives(np.array([[0.9, 0.9], [0.9, 5.7]]))
    message = rig.nav2.paths[0]
    path = route_of(message)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() <= 0.051
    headings = [pose_of(stamped.pose).yaw for stamped in message.poses]
    assert headings[1:] == pytest.approx(np.arctan2(*np.diff(path, axis=0).T[::-1]), abs=0.1)
    assert path[0] == pytest.approx(HERE[:2], abs=0.06)
    assert 1.5 < math.dist(path[0], path[-1]) <= 2
    for header in (message.header, *(stamped.header for stamped in message.poses)):
        assert (header.frame_id, header.stamp.sec, header.stamp.nanosec) == ("map", 0, 0)


def test_a_goal_under_the_robot_needs_no_drive(rig):
    rig.navigator.follow(7, NORTH[:1])
    rig.until(lambda: rig.results)
    assert (rig.results, rig.nav2.paths) == ([Arrived(7)], [])


def test_a_new_goal_replaces_the_old_one(rig):
    rig.drives()
    rig.navigator.follow(2, np.array([[0.9, 0.9], [2.7, 0.9]]))
    rig.until(lambda: pose_of(rig.nav2.paths[-1].poses[-1].pose).yaw < 0.1)
    rig.wait(2)
    assert not rig.results
    rig.arrives(2)


@pytest.mark.parametrize("status", [ABORTED, SUCCEEDED], ids=["abort", "idle success"])
def test_a_goal_that_keeps_failing_is_given_up_and_the_next_is_driven(rig, status):
    rig.navigator.follow(1, NORTH)
    rig.until(lambda: rig.results or (rig.nav2.driving and rig.nav2.finish(status)))
    result = rig.results.pop()
    assert (type(result), result.goal, result.blocked) == (DriveFailed, 1, False)
    assert result.reason.startswith("Nav2 failed 3 times")
    rig.wait(20)
    assert isinstance(rig.navigator.problem, Fault)
    rig.drives(goal=2)
    rig.arrives(2)


def test_a_missing_controller_is_named_and_the_goal_kept(rig):
    rig.nav2.server = "absent"
    rig.complains(f"({rig.namespace}/follow_path) is not running")
    rig.navigator.follow(1, NORTH)
    for _ in range(3):
        rig.now += 100
        rig.tick()
    rig.nav2.server = "active"
    rig.gets_a_path()
    rig.arrives()


@pytest.mark.usefixtures("impatient")
def test_a_controller_that_dies_in_mid_path_blocks_nothing_and_is_waited_for(rig):
    cancellations = []
    rig.node.create_service(
        CancelGoal,
        "follow_path/_action/cancel_goal",
        lambda request, response: cancellations.append(request) or response,
    )
    rig.drives()
    rig.nav2.server = "dead"
    rig.complains("without an answer to a new goal")
    rig.until(lambda: cancellations)
    assert not any(cancellations[0].goal_info.goal_id.uuid), "no id, which means every goal"
    rig.nav2.server = "active"
    rig.gets_a_path()
    rig.arrives()


def test_a_goal_that_nav2_overlooks_is_sent_again(rig):
    rig.nav2.server = "absent-minded"
    rig.drives()
    time.sleep(3 * commander._REPEAT)  # With no tick, there is no new piece to send.
    assert (len(rig.nav2.goals), rig.nav2.driving) == (2, True)
    rig.arrives()
    assert rig.navigator.figures["paths_failed"] == 0


def test_a_lost_transform_is_not_held_against_the_goal(rig):
    rig.drives()
    for _ in range(3):
        rig.nav2.finish(ABORTED, 102)
        rig.complains("no transform")
        rig.gets_a_path()
        rig.until(lambda: not rig.navigator.problem)
    rig.arrives()


def test_pausing_and_closing_cancel_the_goal(rig):
    rig.drives()
    rig.navigator.cancel()
    rig.until(lambda: not rig.nav2.driving)
    count = len(rig.nav2.paths)
    rig.wait(3)
    assert (len(rig.nav2.paths), rig.results) == (count, [])
    rig.drives(goal=2)
    rig.close()
    assert not rig.nav2.driving


@pytest.mark.usefixtures("impatient")
def test_closing_does_not_hang_on_a_dead_controller(rig):
    rig.drives()
    rig.nav2.server = "dead"
    rig.close()
    assert not [thread for thread in threading.enumerate() if thread.name == "commander"]


def test_the_robot_stops_for_one_that_appears_on_its_path(rig):
    rig.drives()
    rig.peers[1] = Peer("robot1", Pose(0.9, 2.4, 0.0), b"", math.inf)
    rig.until(lambda: not rig.nav2.driving)


def test_an_error_in_the_commander_is_reported_and_outlived(rig):
    rig.nav2.error_to_raise = RuntimeError("odd")
    rig.navigator.follow(1, NORTH)
    rig.complains("RuntimeError('odd')")
    rig.nav2.error_to_raise = None
    rig.gets_a_path()
    rig.arrives()


@pytest.mark.parametrize(("given", "used"), [("", "FollowPath"), ("Slow", "Slow")])
def test_plugins_are_named_where_there_are_several(make_rig, given, used):
    rig = make_rig(controller_id=given)
    rig.drives()
    goal = rig.nav2.goals[0]
    assert (goal.controller_id, goal.goal_checker_id) == (used, "general_goal_checker")


def test_a_plain_client_names_one_of_several_progress_checkers(make_rig):
    rig = make_rig(progress_checkers=["patient", "hasty"])
    fields = "path", "controller_id", "goal_checker_id", "progress_checker_id"
    server = rig.offer("follow_path", lambda _: itertools.repeat(None), fields)
    rig.navigator.follow(1, NORTH)
    rig.until(lambda: server.goals)
    ids = [getattr(server.goals[0], field) for field in fields[1:]]
    assert (ids, rig.nav2.goals) == (["FollowPath", "general_goal_checker", "patient"], [])
    rig.navigator.cancel()
    rig.until(lambda: not server.is_busy)


@pytest.mark.usefixtures("impatient")
def test_a_controller_that_waits_for_its_costmap_for_ever_is_named(rig):
    rig.drives()
    rig.nav2.server = "stalled"
    rig.complains("that scans reach its costmap")


@pytest.mark.usefixtures("impatient")
def test_a_controller_that_goes_as_a_path_is_sent_is_named_and_that_path_is_cancelled(rig):
    rig.until(lambda: rig.navigator.pose and not rig.navigator.problem)
    rig.nav2.server = "vanishing"
    rig.navigator.follow(1, NORTH)
    rig.until(lambda: rig.nav2.server == "absent")
    rig.complains("is not running")
    rig.navigator.cancel()
    rig.nav2.server = "active"
    rig.until(lambda: rig.nav2.paths and not rig.nav2.driving)
    rig.drives(goal=2)
    rig.arrives(2)


def test_closing_does_not_wait_for_a_commander_that_sleeps(rig):
    rig.nav2.server = "vanishing"
    rig.navigator.follow(1, NORTH)
    rig.until(lambda: rig.nav2.server == "absent")
    rig.close()
    (sleeper,) = (thread for thread in threading.enumerate() if thread.name == "commander")
    rig.nav2.server = "active"
    join(sleeper)
    assert not rig.nav2.driving


def test_a_missing_commander_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "nav2_simple_commander.robot_navigator", None)
    with pytest.raises(InputError, match="install nav2_simple_commander"):
        basic_navigator.basic_navigator("")
