"""Bare aisles 1 m wide, along which a stock AMCL drifts, and one junction that all must pass."""

import numpy as np
from launched_fleet import PATIENCE, fleet_in
from map_files import SHADES, write_map, write_yaml
from run_logs import notices
from scipy import ndimage
from stock_nav2 import stock_file

from gossip_coverage_core.storage.runlog import read_run_log

SECONDS = 1800
FLOOR = [
    (0.5, 2.5, 4, 6.5),
    (4, 4, 17, 5),
    (11, 1, 12.2, 8),
    (11, 1, 17, 2),
    (11, 7, 17, 8),
]
"""Left, bottom, right and top: the docks' room, the aisle to it, one across, and two more."""
STARTS = [[1.5, 4.5, 0.0], [16.0, 1.5, 3.14], [16.0, 7.5, 3.14], [16.0, 4.5, 3.14]]
SENT = ("robot1", "robot2", "robot3")


def write_aisles(folder):
    free = np.zeros((180, 360), bool)
    for left, bottom, right, top in np.rint(np.divide(FLOOR, 0.05)).astype(int):
        free[bottom:top, left:right] = True
    built = ndimage.binary_dilation(free, np.ones((5, 5)))
    grey = np.select([free, built], [SHADES["."], SHADES["#"]], SHADES["?"])
    return write_yaml(
        folder / "aisles.yaml",
        map=write_map(folder, grey[::-1].astype(np.uint8)).name,
        robots=[{"start": start} for start in STARTS],
        r_comm="network",
        link="direct",
        rule="rebalance",
        settled="patrol",
        battery={"runtime": 3600, "charge_time": 300},
        docks=[{"name": "d0", "at": [1.0, 3.1, 3.14]}, {"name": "d1", "at": [1.0, 5.9, 3.14]}],
    )


def test_nothing_is_closed_and_all_that_are_sent_to_charge_do(tmp_path):
    parameters, charged = stock_file("dwb", tmp_path, docks_blind=True), set()
    from sensor_msgs.msg import BatteryState

    with fleet_in("stage", write_aisles(tmp_path), tmp_path, nav2_params=parameters) as (judge, _):
        for robot in SENT:
            judge.node.create_subscription(
                BatteryState,
                f"/{robot}/battery_state",
                lambda battery, robot=robot: battery.current > 0 and charged.add(robot),
                10,
            )
        judge.wait_until(lambda: judge.time > 40, PATIENCE, "clock")
        for robot in SENT:
            judge.send_to_charge(robot)
        judge.wait_until(lambda: judge.time > SECONDS or judge.closed_edges(), PATIENCE, "clock")
        assert not judge.closed_edges()
    stands = {stand: judge.reasons_for(stand) for stand in judge.trails.stands(20, SECONDS, 10)}
    for stand, reasons in stands.items():
        print(stand, dict(reasons))
    print(f"{judge.trails.mean_speed(20, SECONDS):.2f} m/s; {dict(judge.complaints)}")
    judge.assert_no_contact()
    assert charged == set(SENT)
    assert all(stands.values()), "a robot stood, and gave no reason"
    log = read_run_log(next(tmp_path.glob("runs/*/*.jsonl")))
    assert not notices(log, "dock"), "a dock was given up"
    assert not [complaint for complaint in judge.complaints if "lost" in complaint]
    assert not [fault for fault in log.faults if fault.kind == "takeover"]
