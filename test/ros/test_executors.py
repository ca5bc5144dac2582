"""The fast executor and rclpy's public one serve a node alike."""

import threading
import time

import pytest
from processes import PATIENCE, join
from ros_fleet import ros_fleet

# isort: split
from rclpy.action import ActionClient, ActionServer
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage.ros.messages import LATCHED, RELIABLE
from gossip_coverage.ros.runtime import polled
from gossip_coverage.ros.runtime.lean_node import SubscriptionEventCallbacks
from gossip_coverage.ros.runtime.polled import PolledSubscription, ServiceClient, serialised_in
from gossip_coverage.ros.runtime.process import executor_for
from gossip_coverage.ros.runtime.self_check import SWITCH
from gossip_coverage.ros.runtime.spinner import Spinner

CARELESS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


@pytest.fixture
def fleet(tmp_path):
    with ros_fleet(tmp_path) as fleet:
        yield fleet


@pytest.fixture(params=["auto", "public"])
def node(request, fleet, monkeypatch):
    monkeypatch.setenv(SWITCH, request.param)
    node = Node("spun", context=fleet.node.context)
    executor = executor_for(node)
    assert type(executor) is {"auto": Spinner, "public": SingleThreadedExecutor}[request.param]
    yield node
    executor.shutdown()
    node.destroy_node()


def spin_until(node, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        node.executor.spin_once(0.05)


def latch(node, topic, text):
    node.create_publisher(String, topic, LATCHED).publish(String(data=text))


def deliver(node, messages):
    """Returns once each (topic, text) has been sent, in that order, and has arrived."""
    heard, publishers = [], {}
    for topic in dict(messages):
        node.create_subscription(String, topic, heard.append, RELIABLE)
        publishers[topic] = node.create_publisher(String, topic, RELIABLE)
    spin_until(node, lambda: all(p.get_subscription_count() == 2 for p in publishers.values()))
    for count, (topic, text) in enumerate(messages, 1):
        publishers[topic].publish(String(data=text))
        spin_until(node, lambda count=count: len(heard) == count)
    for _ in range(20):  # The public executor makes one call at a time.
        node.executor.spin_once(0.01)


def test_timers_guards_and_subscriptions_are_served_and_a_polled_message_waits(node):
    heard, subscription = set(), PolledSubscription(node, String, "news", LATCHED)
    node.create_timer(0.01, lambda: heard.add("timer"))
    node.create_guard_condition(lambda: heard.add("guard")).trigger()
    node.create_subscription(String, "news", lambda message: heard.add(message.data), LATCHED)
    latch(node, "news", "message")
    mail = []
    spin_until(node, lambda: heard == {"timer", "guard", "message"})
    spin_until(node, lambda: mail.extend(subscription.take()) or mail)
    assert mail == [String(data="message")]


def test_a_polled_subscription_keeps_as_many_as_its_depth(node):
    subscription = PolledSubscription(node, String, "news", 2)
    deliver(node, [("news", text) for text in "abcd"])
    assert [message.data for message in subscription.take()] == ["c", "d"]
    assert subscription.take() == []


@pytest.mark.parametrize("callbacks_get_info", [polled._CALLBACKS_GET_INFO, False])
def test_messages_on_two_topics_keep_their_order(node, monkeypatch, callbacks_get_info):
    monkeypatch.setattr(polled, "_CALLBACKS_GET_INFO", callbacks_get_info)
    subscriptions = [PolledSubscription(node, String, topic, RELIABLE) for topic in "xy"]
    deliver(node, list(zip("yxxy", "abcd", strict=True)))
    expected = [serialize_message(String(data=text)) for text in "abcd"]
    # The middleware may pad a message.
    pairs = zip(serialised_in(subscriptions), expected, strict=True)
    assert all(message[4:10] == sent[4:10] for message, sent in pairs)


def test_another_thread_ends_a_wait_through_a_guard_condition(node):
    woken, deadline = threading.Event(), time.monotonic() + PATIENCE
    guard = node.create_guard_condition(woken.set)

    def wake():
        while not woken.wait(0.2):
            guard.trigger()

    thread = threading.Thread(target=wake, daemon=True)
    thread.start()
    while not woken.is_set():
        node.executor.spin_once(PATIENCE)
        assert time.monotonic() < deadline
    join(thread)


def test_a_service_answers_time_after_time_and_done_callbacks_are_called(node):
    node.create_service(Trigger, "ask", lambda *_: Trigger.Response(message="answer"))
    client, answers = node.create_client(Trigger, "ask"), []
    spin_until(node, client.service_is_ready)
    for count in (1, 2, 3):
        future = client.call_async(Trigger.Request())
        future.add_done_callback(lambda done: answers.append(done.result().message))
        spin_until(node, lambda count=count: len(answers) == count)
    future.add_done_callback(lambda _: answers.append("late"))
    spin_until(node, lambda: answers == ["answer"] * 3 + ["late"])


@pytest.fixture
def action(node):
    """A client, and a goal that gets feedback and then a result."""
    kind = pytest.importorskip("test_msgs.action").Fibonacci

    def execute(goal):
        goal.succeed()
        return kind.Result(sequence=[goal.request.order])

    def report(goal):
        node.create_timer(0.01, lambda: goal.is_active and goal.publish_feedback(kind.Feedback()))
        accepted.append(goal)

    accepted = []
    server = ActionServer(node, kind, "count", execute, handle_accepted_callback=report)
    client = ActionClient(node, kind, "count")
    spin_until(node, client.server_is_ready)
    yield client, kind.Goal(order=7), lambda: accepted[0].execute()
    client.destroy()
    server.destroy()


def test_an_action_runs_on_done_callbacks_alone(node, action):
    (client, goal, finish), feedback, results = action, [], []
    client.send_goal_async(goal, feedback.append).add_done_callback(
        lambda sent: sent.result().get_result_async().add_done_callback(results.append)
    )
    spin_until(node, lambda: feedback)
    finish()
    spin_until(node, lambda: results)
    assert list(results[0].result().result.sequence) == [7]


def test_an_error_in_an_actions_done_callback_is_raised(node, action):
    client, goal, _ = action
    sent = client.send_goal_async(goal)
    sent.add_done_callback(lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        spin_until(node, lambda: False)


def test_an_error_in_a_service_is_raised(node):
    node.create_service(Trigger, "ask", lambda *_: 1 / 0)
    client = node.create_client(Trigger, "ask")
    spin_until(node, client.service_is_ready)
    with pytest.raises(ZeroDivisionError):
        spin_until(node, client.call_async(Trigger.Request()).done)


def test_answers_of_no_interest_are_read_all_the_same(node):
    asked = []
    node.create_service(Trigger, "ask", lambda _, answer: asked.append(None) or answer)
    careless = ServiceClient(node, Trigger, "ask")
    [client] = node.clients
    spin_until(node, careless.call)
    last = client.call_async(Trigger.Request())  # Its answer queues behind the first.
    spin_until(node, last.done)
    assert len(asked) == 2
    assert client.handle.take_response(Trigger.Response) == (None, None)


def test_mismatched_qos_is_noticed(node):
    events = []
    callbacks = SubscriptionEventCallbacks(incompatible_qos=events.append)
    node.create_subscription(String, "news", lambda _: None, 1, event_callbacks=callbacks)
    node.create_publisher(String, "news", CARELESS)
    spin_until(node, lambda: events)
    assert events[0].total_count == 1


def test_a_polled_subscription_warns_of_mismatched_qos(node, capfd):
    PolledSubscription(node, String, "amcl_pose", LATCHED)
    node.create_publisher(String, "amcl_pose", CARELESS)
    spin_until(node, lambda: "'amcl_pose', offering incompatible QoS" in capfd.readouterr().err)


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
    node.executor.spin_once(0.05)
    assert len(calls) == 1
