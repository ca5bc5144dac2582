"""`apply` moves the dock from under a robot that charges, and slows it down, on real Nav2."""

import math

from launched_fleet import fleet_in, simulator_arguments

from gossip_coverage.bringup.fleet import saved
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.traffic.polyline import angle_between

OLD_DOCK, NEW_DOCK = [0.6, 1.5, 3.14], [2.1, 0.6, -1.57]
FAST, SLOW = 0.4, 0.2
PATIENCE = 300


def solo(folder, dock, speed):
    folder.mkdir()
    keys = {
        "link": "direct",
        "robots": [{"name": "solo", "start": [2.1, 2.1, 0.0]}],
        "battery": {"runtime": 1500, "charge_time": 6000},
        "docks": [{"name": "home", "at": dock}],
    }
    return saved(load_scenario("square", speed=speed, **keys), folder).path


def test_a_robot_backs_off_a_dock_that_has_moved_and_drives_slowly_to_the_new_one(tmp_path):
    simulator_arguments("stage")
    from geometry_msgs.msg import PoseWithCovarianceStamped, Twist

    old, new = solo(tmp_path / "old", OLD_DOCK, FAST), solo(tmp_path / "new", NEW_DOCK, SLOW)
    with fleet_in("stage", old, tmp_path) as (judge, _):
        speeds, given_poses, subscribe = [], [], judge.node.create_subscription
        subscribe(Twist, "/solo/cmd_vel", lambda command: speeds.append(command.linear.x), 100)

        def gap_to(dock):
            return math.dist(judge.places["solo"], dock[:2])

        def charges_at(dock):
            return gap_to(dock) < 0.3 and judge.value("solo", "activity") == "charging"

        def has_room_to_charge():
            charge = judge.value("solo", "charge") if "solo" in judge.reports else "unknown"
            return charge != "unknown" and int(charge.rstrip("%")) < 95

        judge.wait_until(lambda: has_room_to_charge() and any(speeds), PATIENCE, "driving")
        judge.send_to_charge("solo")
        judge.wait_until(lambda: charges_at(OLD_DOCK), PATIENCE, "charging")
        assert max(speeds) > 1.5 * SLOW
        subscribe(PoseWithCovarianceStamped, "/solo/initialpose", given_poses.append, 1)

        speeds.clear()
        exit_code, answer = judge.ask("apply", new)
        assert (exit_code, answer["confirmed"]) == (0, ["solo"])
        judge.wait_until(lambda: gap_to(OLD_DOCK) > 0.5, PATIENCE, "undocking")
        assert next(speed for speed in speeds if speed) < 0, "it leaves backwards"
        if not charges_at(NEW_DOCK):
            judge.send_to_charge("solo")
        judge.wait_until(lambda: charges_at(NEW_DOCK), PATIENCE, "charging at the new dock")
        assert 0 < max(speeds) <= SLOW + 1e-6
        assert angle_between(judge.yaws["solo"], NEW_DOCK[2]) < 0.5
        assert (given_poses, judge.goals("solo")["failed"]) == ([], 0)
        judge.assert_no_contact()
