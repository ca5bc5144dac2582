"""What the monitor gives RViz to draw of closed floor, charge and docks."""

import os
from collections import defaultdict

import pytest
from fleets import grid_scenario

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from gossip_coverage.drawing.colours import CHARGING
from gossip_coverage.monitor.markers import Painter
from gossip_coverage.record.fleet_record import FleetRecord
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.features.closures import ClosureOrder, Observation
from gossip_coverage_core.scenario import Dock
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.traffic import Peer

SCENARIO = grid_scenario(1, 12, (0, 4, 8), docks=(Dock("east", 8, (4.8, 0.0, 0.0)),))
PEERS = {i: Peer(f"robot{i}", Pose(2.0 * i, 0.0, 0.0), b"", 0.0) for i in range(3)}


@pytest.fixture
def record():
    with RunLogWriter(os.devnull, SCENARIO, "ros") as log:
        yield FleetRecord(SCENARIO, log, real_second=1.0)


def tell(record, robot, activity="patrol", **more):
    record.status(1000.0, robot, RobotStatus(f"robot{robot}", "", "active", activity, 1, **more))


def drawn(record, peers=PEERS):
    """The markers, by layer."""
    painter, layers = Painter(SCENARIO, SCENARIO.graph.xy, record, 1.0), defaultdict(list)
    for array in painter.territories(""), painter.activity(1000, peers, {}), painter.idleness(1000):
        for marker in array.markers:
            layers[marker.ns].append(marker)
    return layers


def xs(markers):
    return [round(point.x, 2) for marker in markers for point in marker.points]


def test_closed_floor_shows_who_closed_it_and_is_not_idle(record):
    assert not drawn(record)["closed"]
    west = ((-0.2, -0.2), (0.2, -0.2), (0.2, 0.2), (-0.2, 0.2))
    tell(record, 0, orders=[ClosureOrder(west, True, 1, "Zoë", since=-30, until=600)])
    tell(record, 2, findings={9: Observation(1, 2, -180.0)})
    layers = drawn(record)
    assert xs(layers["closed"]) == [0.0, 6.0, 6.6]
    assert xs(layers["barriers"]) == [0.3, 0.3, 5.7, 5.7]
    assert len(xs(layers["closed areas"])) == 8
    labels = [marker.text for marker in layers["closed by"]]
    assert labels == ["closed by robot2\n3 min ago", "closed by Zoë\n30 s ago, 10 min left"]
    assert len(xs(layers["idleness"])) == 9


def test_a_dock_shows_its_queue_and_each_robot_its_charge(record):
    tell(record, 0, "queueing", charge=0.3, dock="east")
    tell(record, 1, "queueing", charge=0.1, dock="east")
    tell(record, 2, "charging", charge=0.555, dock="east")
    layers = drawn(record)
    assert [m.text for m in layers["names"]] == ["robot0 30%", "robot1 10%", "robot2 56%"]
    assert layers["dock names"][0].text == "east\nwaiting: robot1, robot0"
    assert xs(layers["queues"]) == [2.0, 4.8, 0.0, 4.8]
    assert layers["docks"][0].color.g == pytest.approx(CHARGING[1])
    silent = drawn(record, {})
    assert (silent["dock names"][0].text, silent["docks"][0].color.g) == ("east", 1.0)


def test_labels_stay_on_the_floor_and_have_narrow_spaces(record):
    names = drawn(record)["names"]
    assert names[0].pose.position.x > PEERS[0].pose.x
    assert names[1].pose.position.x == PEERS[1].pose.x
    assert 0 < names[0].scale.x < names[0].scale.z / 2
