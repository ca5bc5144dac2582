"""The Nav2 navigator takes up new docks and speeds as it runs."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav2_rig import HERE, NORTH
from std_srvs.srv import Trigger

from gossip_coverage_core.agent.events import Arrived
from gossip_coverage_core.scenario import Dock

DOCK = Dock("home", 0, HERE)
MOVED = replace(DOCK, pose=(0.9, 3.3, HERE.yaw))
SPEED, TURN_RATE = "FollowPath.desired_linear_vel", "FollowPath.rotate_to_heading_angular_vel"


def change(rig, docks=(), **robot):
    rig.navigator.cancel()
    robot = replace(rig.scenario.robots[0], **robot)
    rig.navigator.take_up(replace(rig.scenario, docks=docks), robot)


def docked(make_rig, **options):
    """Returns the rig, and the calls of its services from here on."""
    rig = make_rig(docks=(DOCK,), dock_service="dock", undock_service="undock", **options)
    calls = []
    for name in ("dock", "undock"):
        serve = lambda *_, name=name: calls.append(name) or Trigger.Response(success=True)  # noqa: E731
        rig.node.create_service(Trigger, name, serve)
    rig.navigator.follow(1, NORTH[:1], dock=DOCK)
    rig.until(lambda: rig.results)
    assert (rig.results.pop(), calls.pop()) == (Arrived(1), "dock")
    return rig, calls


@pytest.mark.parametrize("goal", [None, MOVED], ids=["removed", "moved"])
def test_it_undocks_from_a_dock_that_is_no_longer_there(make_rig, goal):
    rig, calls = docked(make_rig, set_initial_pose=True)
    for _ in range(2):
        change(rig, (goal,) if goal else (), pose=(5.1, 5.1, 0.0))
    rig.navigator.follow(2, NORTH, dock=goal)
    rig.gets_a_path()
    assert calls == ["undock"]
    assert rig.navigator.pose == pytest.approx(HERE)
    assert not rig.amcl.initial_poses


def test_it_stays_on_a_dock_that_is_only_renamed(make_rig):
    rig, calls = docked(make_rig)
    renamed = replace(DOCK, name="base")
    change(rig, (renamed,))
    rig.navigator.follow(2, NORTH[:1], dock=renamed)
    rig.until(lambda: rig.results)
    assert (rig.results, calls, rig.nav2.paths) == ([Arrived(2)], ["dock"], [])


def test_it_docks_at_a_dock_that_was_added(make_rig):
    rig = make_rig(docking="pose")
    rig.until(lambda: rig.navigator.pose)
    change(rig, (DOCK,))
    assert np.array_equal(rig.navigator._terrain.docks, [HERE[:2]])
    rig.navigator.follow(1, NORTH[:1], dock=DOCK)
    rig.until(lambda: rig.results)
    assert rig.results == [Arrived(1)]


@pytest.mark.parametrize("set_speeds", [True, False])
def test_only_a_controller_that_is_ours_gets_the_new_speeds(make_rig, caplog, set_speeds):
    rig = make_rig(set_speeds=set_speeds)
    speeds = [rig.controller.declare_parameter(name, 0.4).name for name in (SPEED, TURN_RATE)]
    rig.drives()
    change(rig, speed=0.2, turn_rate=0.5)
    rig.drives(goal=2)
    if set_speeds:
        rig.until(lambda: rig.controller.get_parameter(SPEED).value == 0.2)
    values = [each.value for each in rig.controller.get_parameters(speeds)]
    assert values == ([0.2, 0.5] if set_speeds else [0.4, 0.4])
    assert ("its Nav2 keeps its own" in caplog.text) != set_speeds


@pytest.mark.parametrize("charges", [True, False])
def test_a_robot_that_wakes_on_a_charger_undocks_though_no_dock_is_listed(make_rig, charges):
    rig, calls = make_rig(dock_service="dock", undock_service="undock"), []
    undock = lambda *_: calls.append("undock") or Trigger.Response(success=True)  # noqa: E731
    rig.node.create_service(Trigger, "undock", undock)
    if charges:
        rig.navigator.note_charger()  # It has no pose yet.
    rig.drives()
    assert calls == ["undock"] * charges
