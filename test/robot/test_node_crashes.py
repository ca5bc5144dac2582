"""Real processes get SIGKILL, and the fleet still converges."""

import signal

import numpy as np
from ros_fleet import ros_fleet
from std_msgs.msg import UInt8MultiArray

from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import RADIO
from gossip_coverage_core.agent.ownership.ledger import Ledger, owners_in
from gossip_coverage_core.agent.protocol.frames import Codec, Kind
from gossip_coverage_core.storage.state_file import load_state

ROBOTS = ("robot0", "robot1", "robot2")


class Tripwire:
    """Stands between the robots and the broker, and holds back the first exchange's outcome."""

    TOPIC = "/past_the_tripwire"

    def __init__(self, fleet):
        self._codec = Codec(fleet.scenario.graph)
        self._onward = fleet.node.create_publisher(UInt8MultiArray, self.TOPIC, RADIO)
        fleet.node.create_subscription(UInt8MultiArray, topics.RELAY, self._on_frame, RADIO)
        self.caught = None
        self.armed = True

    def _on_frame(self, message):
        step = self._codec.decode(bytes(message.data))
        if not self.caught and step.kind is Kind.CLOSE and step.contents[Ledger.tag][1]:
            self.caught = step
        if not (self.caught and self.armed):
            self._onward.publish(message)


def test_a_robot_and_the_broker_are_killed_in_mid_exchange(tmp_path):
    with ros_fleet(tmp_path) as fleet:
        scenario, tripwire = fleet.scenario, Tripwire(fleet)
        fleet.start(fleet.specs["gossip_broker"], f"{topics.RELAY}:={Tripwire.TOPIC}")
        fleet.start_all()
        leader = scenario.robots[fleet.until(lambda: tripwire.caught, "an exchange").sender]
        label, first = f"{leader.name}.coverage_node", scenario.initial_owner == leader.id

        def has_traded():
            claim = fleet.territory(leader.name)
            return claim.size and not np.array_equal(claim, np.flatnonzero(first))

        # The leader has written the outcome down, and its peer will never get it from this process.
        state_file = tmp_path / "state" / f"{leader.name}.state"
        fleet.until(has_traded, "the leader's new claim")
        fleet.until(lambda: saved_a_trade(state_file, scenario, leader), "the state file")
        traded = fleet.territory(leader.name)
        assert fleet.signal(label, signal.SIGKILL) == -signal.SIGKILL
        assert fleet.signal("gossip_broker", signal.SIGKILL) == -signal.SIGKILL
        tripwire.armed = False

        claims = len(fleet.claims(leader.name))
        fleet.start(fleet.specs[label])
        fleet.until(lambda: len(fleet.claims(leader.name)) > claims, "the robot to come back")
        assert np.array_equal(fleet.territory(leader.name), traded)

        fleet.start(fleet.specs["gossip_broker"])
        fleet.until_optimal(*ROBOTS)


def saved_a_trade(path, scenario, robot):
    saved = load_state(path, scenario, robot)
    return saved and not np.array_equal(
        owners_in(saved.sections["ledger"].entries), scenario.initial_owner
    )


def test_neighbours_take_over_from_the_dead_and_a_robot_returns_past_a_damaged_file(tmp_path):
    with ros_fleet(tmp_path, timeout=150, solver="robot") as fleet:
        fleet.start_all()
        fleet.until_optimal(*ROBOTS)
        fleet.signal("robot1.coverage_node", signal.SIGKILL)
        fleet.until_optimal("robot0", "robot2")

        (tmp_path / "state" / "robot1.state").write_text("damaged")
        fleet.start(fleet.specs["robot1.coverage_node"])
        fleet.until_optimal(*ROBOTS)

        assert (tmp_path / "state" / "robot1.state.set-aside-1").read_text() == "damaged"
        assert fleet.diagnostics("gossip_broker")["solved"] == "0"
    assert {"silence", "takeover", "return"} <= {fault.kind for fault in fleet.log().faults}
