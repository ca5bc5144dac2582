"""Four robots patrol `lab` in Stage, on real Nav2 and AMCL, for half an hour of its clock."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
from launched_fleet import fleet_in
from map_files import write_yaml
from run_logs import notices

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.simulator import simulate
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
    """Offers each robot's camera service, and notes from ground truth where it was called."""

    def __init__(self, judge, scenario):
        from std_srvs.srv import Trigger

        self._judge = judge
        self.photos = []
        for name in (robot.name for robot in scenario.robots):
            judge.node.create_service(Trigger, f"/{name}/take_photo", partial(self._snap, name))

    def _snap(self, robot, request, response):
        self.photos.append((self._judge.places[robot], self._judge.yaws[robot]))
        response.success = True
        return response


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
        turn_rate=0.7,
        checkpoints=CHECKPOINTS,
    )
    scenario = load_scenario(source)
    with fleet_in("stage", source, tmp_path) as (judge, _):
        witness = Witness(judge, scenario)
        judge.wait_until(lambda: judge.goals()["reached"], 600, "driving")
        start, end = judge.clock, judge.clock + SECONDS
        judge.wait_until(lambda: judge.clock > end, 4 * SECONDS, "clock")
    log = read_run_log(next(tmp_path.glob("runs/*/*.jsonl")))
    simulated = simulate(replace(scenario, duration=SECONDS))

    idleness, speed = (
        judge.trails.idleness(scenario, start, end),
        judge.trails.mean_speed(start, end),
    )
    statuses = Counter(notice.values["status"] for notice in notices(log, "checkpoint"))
    metres, radians = np.max([error_of(photo) for photo in witness.photos], axis=0)
    print(f"mean idleness {idleness.mean(end):.0f} s, simulated {simulated.mean_idleness:.0f} s")
    print(f"mean speed {speed:.2f} m/s, simulated {simulated.mean_speed:.2f} m/s")
    print(f"checkpoints {dict(statuses)}")
    print(f"{len(witness.photos)} photos, within {metres:.2f} m and {radians:.2f} rad")

    judge.assert_no_contact()
    assert not [fault for fault in log.faults if fault.kind == "takeover"]
    assert idleness.worst(end) < SECONDS, "a cell was never entered"
    assert idleness.mean(end) < 1.5 * simulated.mean_idleness
    assert speed > 0.75 * simulated.mean_speed
    assert statuses["done"] >= sum(SECONDS // each["every"] for each in CHECKPOINTS) - 1
    assert not statuses["failed"]
    assert len(witness.photos) >= statuses.total()
    assert metres < 0.35
    assert radians < 0.35
