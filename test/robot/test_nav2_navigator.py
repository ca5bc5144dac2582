"""The Nav2 navigator on real rclpy, against a test double for Nav2."""

import itertools
import math
import sys
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from processes import PATIENCE

pytest.importorskip("rclpy")

import rclpy
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import TransformStamped
from nav2_double import AmclDouble, CommanderDouble, ControllerDouble
from nav_msgs.msg import OccupancyGrid
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from scipy.spatial.transform import Rotation
from std_srvs.srv import Trigger

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.robot.navigators import make_navigator
from gossip_coverage.robot.navigators.nav2 import commander, health, transforms
from gossip_coverage.robot.navigators.nav2.tf_messages import link_of
from gossip_coverage.ros.diagnostics import Fault
from gossip_coverage.ros.messages import LATCHED, pose_of, route_of
from gossip_coverage_core.agent.events import Arrived, DriveFailed
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Dock
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.traffic import Peer

ABORTED, SUCCEEDED = GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_SUCCEEDED
HERE = Pose(0.9, 0.9, math.pi / 2)
NORTH = np.array([[0.9, 0.9], [0.9, 2.7]])
DOCK = Dock("home", 0, HERE)
_NUMBERS = itertools.count()


class Rig:
    """Its clock is the navigator's: a tenth of a second passes with every tick."""

    def __init__(self, monkeypatch, distribution="jazzy", pose=HERE, docks=(), **parameters):
        self.namespace = namespace = f"/robot_{next(_NUMBERS)}"
        self.nav2 = CommanderDouble(namespace, distribution)
        monkeypatch.setattr(commander, "basic_navigator", lambda _: self.nav2)
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        self.node = rclpy.create_node("host", namespace=namespace, parameter_overrides=overrides)
        self.amcl = AmclDouble(self.node, pose)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.controller = ControllerDouble(namespace)
        self.executor.add_node(self.controller)
        self.scenario = replace(load_scenario("square"), docks=docks)
        self.navigator = make_navigator("nav2", self.node, self.scenario, self.scenario.robots[0])
        self.now, self.results, self.closed = 0.0, [], False
        self.peers = {2: Peer("robot2", Pose(6.0, 6.0, 0.0), b"", math.inf)}

    def tick(self):
        self.now += 0.1
        for _ in range(4):
            self.executor.spin_once(timeout_sec=0.002)
        if result := self.navigator.update(self.now, self.peers):
            self.results.append(result)

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, self.navigator.problem
            self.tick()

    def wait(self, seconds):
        end = self.now + seconds
        self.until(lambda: self.now >= end)

    def complains(self, words):
        self.until(lambda: words in (self.navigator.problem or ""))

    def drives(self, route=NORTH, goal=1):
        self.navigator.follow(goal, route)
        self.gets_a_path()

    def gets_a_path(self):
        count = len(self.nav2.paths)
        self.until(lambda: len(self.nav2.paths) > count)

    def arrives(self, goal=1):
        deadline = time.monotonic() + PATIENCE
        while not self.results:
            assert time.monotonic() < deadline, "it keeps getting new paths"
            count = len(self.nav2.paths)
            x, y, yaw = pose_of(self.nav2.paths[-1].poses[-1].pose)
            for place in np.linspace(self.amcl.pose[:2], (x, y), 5):
                self.amcl.move_to(*place, yaw)
                self.until(lambda: self.navigator.pose[:2] == self.amcl.pose[:2])
            self.until(lambda: self.results or len(self.nav2.paths) > count)  # noqa: B023
        assert self.results == [Arrived(goal)]
        self.until(lambda: self.navigator.problem is None)

    def close(self):
        if not self.closed:
            self.closed = True
            self.navigator.close()
            self.executor.shutdown()
            self.controller.destroy_node()
            self.node.destroy_node()


@pytest.fixture(scope="module", autouse=True)
def ros():
    with private_domain():
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        yield
        rclpy.shutdown()


@pytest.fixture
def make_rig(monkeypatch):
    monkeypatch.setattr(commander, "RETRY_PAUSE", 0.3)
    monkeypatch.setattr(
        health, "_PERIOD_WITH_FAULTS", math.inf
    )  # The double would not pass a check-up.
    rigs = []
    yield lambda **options: rigs.append(Rig(monkeypatch, **options)) or rigs[-1]
    for rig in rigs:
        rig.close()


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(commander, "ANSWER_TIMEOUT", 0.5)


@pytest.mark.parametrize("distribution", ["humble", "jazzy", "kilted"])
def test_a_goal_outlasts_rejections_and_an_abort(make_rig, distribution):
    rig = make_rig(distribution=distribution)
    rig.nav2.server = "inactive"
    rig.navigator.follow(1, NORTH)
    rig.complains("rejects goals")
    rig.nav2.server = "active"
    rig.gets_a_path()
    rig.nav2.finish(ABORTED, 104)
    rig.gets_a_path()
    assert "code 104, no way on" in rig.navigator.problem or distribution == "humble"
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
    ids = goal.controller_id, goal.goal_checker_id, goal.progress_checker_id
    assert ids == (used, "general_goal_checker", "patient")


def link(parent, child, x, y, yaw, seconds=0):
    stamped = TransformStamped(child_frame_id=child)
    stamped.header.frame_id, stamped.header.stamp.sec = parent, seconds
    shift, turn = stamped.transform.translation, stamped.transform.rotation
    shift.x, shift.y, turn.z, turn.w = x, y, math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


@pytest.fixture
def tf(monkeypatch):
    """Messages for the navigator's /tf, whose type the `ros` extra lacks."""
    waiting = []

    def subscription(node, kind, topic, qos):
        def take_with_info(serialised):
            return [(waiting.pop(0), {}) for _ in waiting[:] if topic == "tf"]

        return SimpleNamespace(take_with_info=take_with_info)

    monkeypatch.setattr(transforms, "interface", lambda *_: object)
    monkeypatch.setattr(transforms, "PolledSubscription", subscription)
    monkeypatch.setattr(transforms, "links_in", lambda stamped, _: [link_of(stamped)])
    return waiting


def test_transforms_give_the_pose_and_the_robot_stops_when_they_do(tf, make_rig):
    rig = make_rig(pose=None, map_frame="world", base_frame="body")
    rig.amcl.die()
    rig.navigator.follow(1, NORTH)
    for second in itertools.count():
        tf += [
            link("world", "odom", 0.9, 0.4, HERE.yaw, second),
            link("odom", "body", 0.5, 0.0, 0.0, second),
        ]
        rig.tick()
        if rig.nav2.driving:
            break
        assert second < 5000
    assert rig.navigator.pose == pytest.approx(HERE)
    assert rig.nav2.paths[0].header.frame_id == "world"
    rig.complains("has stopped")
    rig.until(lambda: not rig.nav2.driving)


def test_amcl_is_not_listened_to_until_its_transform_stops(tf, make_rig):
    rig = make_rig()

    def is_listened_to():
        return rig.node.count_subscribers(f"{rig.namespace}/amcl_pose")

    def is_deaf_with_transforms():
        tf.append(link("map", "base_link", 0.9, 1.5, 0.0, round(rig.now * 10)))
        return not is_listened_to()

    rig.until(lambda: rig.navigator.pose and is_listened_to())
    rig.until(is_deaf_with_transforms)
    rig.amcl.restart()
    rig.until(lambda: rig.amcl.initial_poses)
    assert pose_of(rig.amcl.initial_poses[0].pose.pose)[:2] == (0.9, 1.5)


def test_tilted_links_are_chained_in_three_dimensions(tf):
    rng, whole = np.random.default_rng(0), np.eye(4)
    for parent, child in itertools.pairwise("abcd"):
        stamped, matrix = link(parent, child, 0.0, 0.0, 0.0), np.eye(4)
        t, q = stamped.transform.translation, stamped.transform.rotation
        t.x, t.y, t.z = matrix[:3, 3] = rng.normal(size=3).tolist()
        q.x, q.y, q.z, q.w = turn = rng.uniform(0.3, 0.8, 4).tolist()
        matrix[:3, :3] = Rotation.from_quat(turn).as_matrix()
        whole = whole @ matrix
        tf.append(stamped)
    heard = transforms.Transforms(SimpleNamespace(resolve_topic_name=str), "tf")
    heard.update(0.0)
    expected = *whole[:2, 3], math.atan2(whole[1, 0], whole[0, 0])
    assert heard.pose("a", "d") == pytest.approx(expected)


def test_the_costmap_tells_a_shut_way_from_an_open_one(rig):
    edge = np.array([[[0.9, 1.5], [0.9, 2.1]]])
    costmaps = rig.node.create_publisher(OccupancyGrid, "local_costmap/costmap", LATCHED)
    grid = OccupancyGrid()
    grid.header.frame_id, grid.info.resolution = "map", 0.05
    grid.info.width = grid.info.height = 60

    def verdict_on(cells):
        grid.data = cells.ravel().tolist()
        costmaps.publish(grid)
        return rig.navigator.look(edge)[0]

    assert rig.navigator.look(edge)[0] == -1
    cells = np.zeros((60, 60), dtype=int)
    rig.until(lambda: verdict_on(cells) == 0)
    cells[36] = 100
    rig.until(lambda: verdict_on(cells) == 1)


@pytest.mark.parametrize("works", [True, False])
def test_a_vendors_services_dock_and_undock(make_rig, works):
    rig = make_rig(docks=(DOCK,), dock_service="vendor/dock", undock_service="vendor/undock")
    calls = []
    for name in ("dock", "undock"):
        answer = Trigger.Response(success=works, message="jammed")
        serve = lambda *_, name=name, answer=answer: calls.append(name) or answer  # noqa: E731
        rig.node.create_service(Trigger, f"vendor/{name}", serve)
    rig.navigator.follow(1, NORTH[:1], dock=DOCK)
    rig.until(lambda: rig.results)
    failure = DriveFailed(1, f"{rig.namespace}/vendor/dock failed: jammed")
    assert rig.results.pop() == (Arrived(1) if works else failure)
    rig.navigator.follow(2, NORTH)
    rig.until(lambda: rig.nav2.paths or rig.results)
    assert (calls, bool(rig.nav2.paths)) == (["dock", "undock"], works)


def test_a_localised_robot_is_not_moved_and_its_silence_is_no_fault(make_rig):
    rig = make_rig(set_initial_pose=True)
    rig.until(lambda: rig.navigator.pose)
    rig.wait(12)
    assert (rig.navigator.pose, rig.navigator.problem) == (pytest.approx(HERE), None)
    assert not rig.amcl.initial_poses


def test_an_amcl_with_no_pose_gets_the_start(make_rig):
    rig = make_rig(pose=None, set_initial_pose=True)
    rig.complains("settling")
    given = rig.amcl.initial_poses[0].pose
    assert pose_of(given.pose) == pytest.approx(rig.scenario.robots[0].pose)
    assert np.sqrt(given.covariance[[0, 7, 35]]) == pytest.approx([0.15, 0.15, math.radians(12)])


def test_unless_asked_it_makes_no_pose_up(make_rig):
    rig = make_rig(pose=None)
    rig.navigator.follow(1, NORTH)
    rig.wait(12)
    rig.complains(f"no pose on {rig.namespace}/amcl_pose")
    assert (rig.amcl.initial_poses, rig.nav2.paths) == ([], [])


def test_a_restarted_amcl_gets_the_last_pose_and_not_the_start(make_rig):
    rig = make_rig(set_initial_pose=True)
    rig.drives()
    rig.amcl.move_to(0.9, 1.5)
    rig.until(lambda: rig.navigator.pose.y == 1.5)
    rig.amcl.die()
    rig.complains(f"nothing publishes {rig.namespace}/amcl_pose")
    rig.until(lambda: not rig.nav2.driving)
    rig.amcl.restart()
    rig.gets_a_path()
    assert pose_of(rig.amcl.initial_poses[0].pose.pose)[:2] == (0.9, 1.5)
    rig.arrives()


def test_a_missing_commander_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "nav2_simple_commander.robot_navigator", None)
    with pytest.raises(InputError, match="install nav2_simple_commander"):
        commander.basic_navigator("")
