"""Four robots patrol `lab` in Stage, on real Nav2 and AMCL, for half an hour of its clock.

`pytest -s` shows the figures of docs/patrol.md.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
from launched_fleet import fleet_in
from map_files import write_yaml
from run_logs import logged_run, notices

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.simulator.idleness import Idleness
from gossip_coverage_core.storage.runlog import read_run_log
from gossip_coverage_core.support.resources import share_folder

SECONDS = 1800.0
STARTS = [[2.1, 12.9, -1.57], [9.3, 12.9, -1.57], [2.1, 6.3, 0.0], [9.3, 6.3, 0.0]]
CHECKPOINTS = [
    {"name": "gauge", "at": [1.5, 14.1, 1.57], "every": 300, "action": "take_photo"},
    {"name": "valve", "at": [9.9, 5.1, 0.0], "every": 400, "action": "take_photo"},
    {"name": "fire door", "at": [1.5, 2.1, 3.14], "every": 600, "action": "take_photo"},
]


class Witness:
    """Offers each robot's camera service, and notes from ground truth where the robots are."""

    def __init__(self, judge, scenario):
        from nav_msgs.msg import Odometry
        from std_srvs.srv import Trigger

        self._judge, self._floor = judge, scenario.floor
        self.photos, self.visits = [], []
        for name in (robot.name for robot in scenario.robots):
            judge.node.create_service(Trigger, f"/{name}/take_photo", partial(self._snap, name))
            judge.node.create_subscription(Odometry, f"/{name}/ground_truth", self._on_truth, 10)

    def _snap(self, robot, request, response):
        self.photos.append((self._judge.places[robot], self._judge.yaws[robot]))
        response.success = True
        return response

    def _on_truth(self, message):
        stamp, position = message.header.stamp, message.pose.pose.position
        vertex = self._floor.locate(position.x, position.y)
        self.visits.append((stamp.sec + stamp.nanosec / 1e9, vertex))


def waits(graph, visits, start, end):
    """The mean idleness, and each vertex's longest wait."""
    idleness = Idleness(graph, start)
    for t, vertex in sorted(visit for visit in visits if visit[0] <= end):
        idleness.visit(t, vertex)
    return idleness.mean(end), idleness.longest_waits(end)


def error_of(photo):
    """Metres and radians from the nearest checkpoint's pose."""
    place, yaw = photo
    *at, heading = min(
        (each["at"] for each in CHECKPOINTS), key=lambda at: math.dist(at[:2], place)
    )
    return math.dist(at, place), abs(math.remainder(yaw - heading, math.tau))


def test_four_robots_patrol_and_serve_three_checkpoints(tmp_path):
    source = write_yaml(
        tmp_path / "patrol.yaml",
        map=str(share_folder() / "maps/lab.map.yaml"),
        robots=[{"start": start} for start in STARTS],
        settled="patrol",
        checkpoints=CHECKPOINTS,
    )
    scenario = load_scenario(source)
    with fleet_in("stage", source, tmp_path) as (judge, _):
        witness = Witness(judge, scenario)
        judge.wait_until(lambda: judge.goals()["reached"], 600, "driving")
        start = witness.visits[-1][0]
        judge.wait_until(lambda: witness.visits[-1][0] > start + SECONDS, 4 * SECONDS, "clock")
    log = read_run_log(next(tmp_path.glob("runs/*/*.jsonl")))
    result, simulated = logged_run(replace(scenario, duration=SECONDS), tmp_path)

    real_mean, real = waits(scenario.graph, witness.visits, start, start + SECONDS)
    visits = [visit for visits in simulated.visits.values() for visit in visits]
    ideal_mean, ideal = waits(scenario.graph, visits, 0.0, SECONDS)
    statuses = Counter(notice.values["status"] for notice in notices(log, "checkpoint"))
    metres, radians = np.max([error_of(photo) for photo in witness.photos], axis=0)
    for name, mean, longest in (("Stage", real_mean, real), ("simulator", ideal_mean, ideal)):
        print(f"{name}: mean {mean:.0f} s, longest {np.percentile(longest, [50, 95, 100]).round()}")
    driven = sum(np.hypot(*np.diff(trail, axis=0).T).sum() for trail in judge.trails.values())
    print(f"mean speed {driven / len(STARTS) / SECONDS:.2f} m/s")
    print(f"largest territory {np.bincount(result.owner).max()}, checkpoints {dict(statuses)}")
    print(f"{len(witness.photos)} photos, within {metres:.2f} m and {radians:.2f} rad")

    judge.assert_no_contact()
    assert not [fault for fault in log.faults if fault.kind == "takeover"]
    assert real.max() < SECONDS, "a cell was never entered"
    # With its stops and turns at 40°/s, this robot makes half the speed of a simulated one.
    assert real_mean < 2.5 * ideal_mean
    assert np.percentile(real, 95) < 3 * np.percentile(ideal, 95)
    assert statuses["done"] >= sum(SECONDS // each["every"] for each in CHECKPOINTS) - 1
    assert not statuses["failed"]
    assert len(witness.photos) >= statuses.total()
    assert metres < 0.35
    assert radians < 0.35
