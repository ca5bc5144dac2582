"""The real nodes, in one thread, on topics, sockets and clocks that are only lists and numbers."""

import contextlib
from collections import Counter, defaultdict, deque
from concurrent.futures import Future
from functools import partial
from types import SimpleNamespace
from unittest import mock

from rclpy.serialization import deserialize_message, serialize_message

_PORT = 7370
_STEP = 0.25  # s


class Machines:
    """`now` is what every clock reads."""

    def __init__(self):
        self.now = 1000.0
        self.calls, self.timers = deque(), []
        self.subscribers, self.inboxes = defaultdict(list), {}

    def publish(self, topic, message):
        """Through its bytes, which not every Python value has."""
        data = serialize_message(message)
        for take in self.subscribers[topic]:
            self.calls.append(partial(take, data))

    def wait(self, seconds, step=_STEP):
        for _ in range(round(seconds / step)):
            self.now += step
            for timer in self.timers:
                if self.now >= timer.due:
                    timer.due = self.now + timer.period
                    self.calls.append(timer.callback)
            while self.calls:
                self.calls.popleft()()


class StandInNode:
    """It drops no message for a fault, so that the fault is seen."""

    def __init__(self, machines, scenario=None, **parameters):
        """With a `scenario`, its file differs from the others'."""
        self._machines, self._parameters, self.scenario = machines, parameters, scenario
        self.dropped, self.next_program, self._undo = Counter(), None, []

    def start_anew(self, make_host):
        self.next_program = make_host

    def destroy_node(self):
        while self._undo:
            self._undo.pop()()

    def __getattr__(self, name):
        """For services and logs."""
        return mock.Mock()

    def declare_parameter(self, name, default, _):
        return SimpleNamespace(value=self._parameters.get(name, default))

    def get_parameter(self, _):
        return SimpleNamespace(value=False)

    def get_namespace(self):
        return "/"

    def get_name(self):
        return "node"

    def get_clock(self):
        return SimpleNamespace(now=lambda: SimpleNamespace(nanoseconds=self._machines.now * 1e9))

    def count_publishers(self, _):
        return 1

    def create_timer(self, period, callback, **_):
        self._add(self._machines.timers, SimpleNamespace(period=period, callback=callback, due=0.0))

    def create_guard_condition(self, callback):
        return SimpleNamespace(trigger=partial(self._machines.calls.append, callback))

    def create_publisher(self, kind, topic, qos):
        publish = partial(self._machines.publish, topic)
        return SimpleNamespace(
            publish=publish, get_subscription_count=lambda: 1, wait_for_all_acked=lambda _: True
        )

    def create_subscription(self, kind, topic, callback, qos):
        subscribers = self._machines.subscribers[topic]
        self._add(subscribers, lambda data: callback(deserialize_message(data, kind)))

    def _add(self, entities, entity):
        entities.append(entity)
        self._undo.append(partial(entities.remove, entity))


class _Polled:
    def __init__(self, node, kind, topic, qos):
        self._messages = []
        node.create_subscription(kind, topic, self._messages.append, qos)

    def take(self):
        return [self._messages.pop(0) for _ in range(len(self._messages))]


def _serialised_in(subscriptions):
    return [serialize_message(message) for each in subscriptions for message in each.take()]


class _Sockets:
    port, hints = _PORT, property(lambda _: [])

    def __init__(self, inboxes, scenario, *, listens):
        self._inboxes, self._address = inboxes, (f"192.0.2.{len(inboxes)}", _PORT + (not listens))
        inboxes[self._address] = []

    def send(self, packet, address):
        self._inboxes.get(address, []).append((packet, self._address))

    def call_out(self, packet):
        for host, _ in self._inboxes:
            self.send(packet, (host, _PORT))

    def receive(self, timeout):
        packets, self._inboxes[self._address] = self._inboxes[self._address], []
        return packets

    def close(self):
        pass


class _AtOnce:
    def __init__(self, max_workers):
        pass

    def submit(self, work):
        future = Future()
        future.set_result(work())
        return future

    def shutdown(self):
        pass


def _raise_again(*_):
    raise


@contextlib.contextmanager
def machines_for(scenario):
    machines = Machines()

    def scenario_of(node, *_):
        return node.scenario or scenario

    stand_ins = {
        "time.monotonic": lambda: machines.now,
        "gossip_coverage.mesh.link._clock": lambda: machines.now,
        "gossip_coverage.mesh.link.Sockets": partial(_Sockets, machines.inboxes),
        "gossip_coverage.ros.context.declare_scenario": scenario_of,
        "gossip_coverage.robot.outset.declare_scenario": scenario_of,
        "gossip_coverage.ros.drops._log.exception": _raise_again,
        "gossip_coverage.ros.runtime.background.ThreadPoolExecutor": _AtOnce,
        "gossip_coverage.robot.navigators.builtin.PolledSubscription": _Polled,
        "gossip_coverage.robot.radios.beacons.PolledSubscription": _Polled,
        "gossip_coverage.robot.radios.beacons.serialised_in": _serialised_in,
    }
    with contextlib.ExitStack() as stack:
        for name, stand_in in stand_ins.items():
            stack.enter_context(mock.patch(name, stand_in))
        yield machines
