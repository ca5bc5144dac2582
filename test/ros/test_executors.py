"""The spinner serves all that rclpy's executor would."""

import time

import pytest
from processes import PATIENCE
from ros_fleet import ros_fleet

# isort: split
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage.ros.messages import LATCHED
from gossip_coverage.ros.runtime.lean_node import SubscriptionEventCallbacks
from gossip_coverage.ros.runtime.polled import PolledSubscription
from gossip_coverage.ros.runtime.spinner import Spinner


@pytest.fixture
def node(tmp_path):
    with ros_fleet(tmp_path) as fleet:
        node = Node("spun", context=fleet.node.context)
        yield node
        node.destroy_node()


def spin_until(node, condition):
    spinner, deadline = Spinner(node), time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        spinner.spin_once(0.05)
    spinner.close()


def latch(node, topic, text):
    node.create_publisher(String, topic, LATCHED).publish(String(data=text))


def test_timers_guards_and_subscriptions_are_served_and_a_mailbox_is_left_alone(node):
    heard, subscription = set(), PolledSubscription(node, String, "news", LATCHED)
    node.create_timer(0.01, lambda: heard.add("timer"))
    node.create_guard_condition(lambda: heard.add("guard")).trigger()
    node.create_subscription(String, "news", lambda message: heard.add(message.data), LATCHED)
    latch(node, "news", "message")
    mail = []
    spin_until(node, lambda: heard == {"timer", "guard", "message"})
    spin_until(node, lambda: mail.extend(subscription.take()) or mail)
    assert mail == [String(data="message")]


def test_a_service_answers_a_client_time_after_time(node):
    node.create_service(Trigger, "ask", lambda *_: Trigger.Response(message="answer"))
    client = node.create_client(Trigger, "ask")
    spin_until(node, client.service_is_ready)
    for _ in range(3):
        future = client.call_async(Trigger.Request())
        spin_until(node, future.done)
        assert future.result().message == "answer"


def test_mismatched_qos_is_still_noticed(node):
    events = []
    callbacks = SubscriptionEventCallbacks(incompatible_qos=events.append)
    node.create_subscription(String, "news", print, 1, event_callbacks=callbacks)
    careless = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    node.create_publisher(String, "news", careless)
    spin_until(node, lambda: events)
    assert events[0].total_count == 1


def test_what_a_callback_destroys_is_not_called(node):
    calls = []

    def destroy_all(*_):
        calls.append(None)
        for timer in list(node.timers):
            node.destroy_timer(timer)
        for subscription in list(node.subscriptions):
            node.destroy_subscription(subscription)

    latch(node, "news", "message")
    for _ in range(2):
        node.create_timer(1e-6, destroy_all)
        node.create_subscription(String, "news", destroy_all, LATCHED)
    spin_until(node, lambda: calls)
    assert len(calls) == 1


def test_an_error_in_a_service_is_raised(node):
    node.create_service(Trigger, "ask", lambda *_: 1 / 0)
    client = node.create_client(Trigger, "ask")
    spin_until(node, client.service_is_ready)
    with pytest.raises(ZeroDivisionError):
        spin_until(node, client.call_async(Trigger.Request()).done)
