"""Nav2's own `BasicNavigator`, as the commander makes it."""

import pytest

pytest.importorskip("nav2_simple_commander.robot_navigator")

import rclpy
from nav2_simple_commander import robot_navigator
from rclpy.action import ActionClient
from rclpy.signals import SignalHandlerOptions

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.robot.navigators.nav2.basic_navigator import CLIENTS, basic_navigator


def test_it_has_the_clients_that_coverage_uses_and_no_others():
    with private_domain():
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        try:
            nav2 = basic_navigator("/robot")
            actions = {each for each in nav2.waitables if isinstance(each, ActionClient)}
            assert actions == {getattr(nav2, name, None) for name in CLIENTS.values()} - {None}
            assert nav2.follow_path_client in actions
            assert not [*nav2.clients, *nav2.subscriptions]
        finally:
            rclpy.shutdown()
    assert robot_navigator.ActionClient is ActionClient
