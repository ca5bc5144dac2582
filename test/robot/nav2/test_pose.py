"""Where the robot is: transforms and AMCL."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav2_rig import HERE, NORTH, link
from scipy.spatial.transform import Rotation

from gossip_coverage.robot.navigators.nav2 import transforms
from gossip_coverage.ros.messages import pose_of


def test_transforms_give_the_pose_and_the_robot_stops_when_they_do(tf, make_rig):
    rig = make_rig(pose=None, map_frame="world", base_frame="body")
    rig.amcl.die()
    rig.navigator.follow(1, NORTH)
    for second in itertools.count():
        tf["tf"] += [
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
        tf["tf"].append(link("map", "base_link", 0.9, 1.5, 0.0, round(rig.now * 10)))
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
        tf["tf"].append(stamped)
    heard = transforms.Transforms(
        SimpleNamespace(resolve_topic_name=str, get_namespace=lambda: "/"), "tf"
    )
    heard.update(0.0)
    expected = *whole[:2, 3], math.atan2(whole[1, 0], whole[0, 0])
    assert heard.pose("a", "d") == pytest.approx(expected)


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


@pytest.mark.parametrize("parameters", [{}, {"tf_topic": "/tf"}], ids=["found", "given"])
@pytest.mark.parametrize("map_frame", ["map", "{}/map"], ids=["one map", "its own map"])
def test_prefixed_frames_on_the_global_topic_are_its_own(tf, make_rig, parameters, map_frame):
    rig = make_rig(pose=None, **parameters)
    name = rig.namespace.strip("/")
    top = map_frame.format(name)

    def publish():
        second = round(rig.now * 10)
        for parent, prefix, y in [(top, f"{name}/", 0.9), ("map", "other/", 3.0), ("map", "", 5.0)]:
            tf["/tf"] += [
                link(parent, f"{prefix}odom", 0.9, y, HERE.yaw, second),
                link(f"{prefix}odom", f"{prefix}base_link", 0.0, 0.0, 0.0, second),
            ]

    rig.each_tick.append(publish)
    rig.drives()
    assert rig.navigator.pose == pytest.approx(HERE)
    assert rig.nav2.paths[0].header.frame_id == top


def test_plain_frames_on_the_global_topic_are_not_taken_for_its_own(tf, make_rig):
    rig = make_rig(pose=None)
    tf["/tf"].append(link("map", "base_link", 0.9, 0.9, 0.0, 1))
    rig.complains("no transform from map to base_link")
    assert (tf["/tf"], rig.navigator.pose) == ([], None)


def test_the_scenario_gives_defaults_and_a_parameter_overrules_them(tf, make_rig):
    ros = {"map_frame": "world", "base_frame": "wrong", "battery_topic": "not/the/navigators"}
    rig = make_rig(pose=None, ros=ros, base_frame="body")
    tf["tf"].append(link("world", "body", *HERE, 1))
    rig.until(lambda: rig.navigator.pose)
    assert rig.navigator.pose == pytest.approx(HERE)
