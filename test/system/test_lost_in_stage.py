"""A stock AMCL in Stage is given a wrong pose, and later the true one."""

import math

import numpy as np
from launched_fleet import PATIENCE, fleet_in
from stock_nav2 import stock_file

from gossip_coverage.bringup.fleet import saved
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Terrain

STARTS = [[2.1, 12.9, -1.57], [9.3, 12.9, -1.57], [9.3, 3.0, 0.0]]
ERROR = 1.0  # m


def test_a_lost_robot_says_so_stops_gives_its_floor_up_and_goes_on(tmp_path):
    parameters = stock_file("dwb", tmp_path)
    from geometry_msgs.msg import PoseWithCovarianceStamped

    from gossip_coverage.ros.messages import pose_message

    robots = [{"start": start} for start in STARTS]
    settings = {"r_comm": "network", "link": "direct", "settled": "patrol", "turn_rate": 0.7}
    scenario = saved(load_scenario("lab", robots=robots, **settings), tmp_path)

    with fleet_in("stage", scenario.path, tmp_path, nav2_params=parameters) as (judge, _):
        poses = judge.node.create_publisher(PoseWithCovarianceStamped, "/robot0/initialpose", 1)

        def tell_amcl(place):
            pose = pose_message(Pose(*place, judge.yaws["robot0"]))
            message = PoseWithCovarianceStamped(header=pose.header)
            message.pose.pose = pose.pose
            poses.publish(message)

        def is_lost():
            return "it is lost" in judge.problems()["robot0"]

        def vertices():
            return int(judge.value("robot0", "vertices"))

        judge.wait_until(judge.trails.any_has_moved, PATIENCE, "driving")
        judge.let_pass(30)
        assert not is_lost()
        (x, y), misled_at = judge.places["robot0"], judge.clock
        around = np.array([(x + ERROR * math.cos(a), y + ERROR * math.sin(a)) for a in range(6)])
        room = Terrain(scenario.floor, scenario.robot_radius).clearance(around)
        tell_amcl(around[room.argmax()].tolist())  # A pose in a wall would be too easy.
        judge.wait_until(lambda: is_lost() or judge.clock > misled_at + 30, PATIENCE, "clock")
        assert is_lost()
        print(f"\nit knew after {judge.clock - misled_at:.0f} s: {judge.problems()['robot0']}")

        judge.let_pass(3)
        stopped_at = judge.places["robot0"]
        exit_code, doctor = judge.ask("doctor", scenario.path, "--robot", "robot0")
        assert exit_code == 1
        failed = {f["check"] for f in doctor["findings"] if f["level"] == "fail"}
        assert failed == {"localisation", "fleet"}
        _, status = judge.ask("status", scenario.path)
        named = [r["name"] for r in status["robots"] if "it is lost" in "".join(r["problems"])]
        assert named == ["robot0"]
        judge.wait_until(lambda: not vertices() or judge.clock > misled_at + 150, PATIENCE, "clock")
        assert not vertices()
        assert math.dist(stopped_at, judge.places["robot0"]) < 0.05
        assert "it is lost" in judge.value("robot0", "standing_because")

        tell_amcl(stopped_at)
        judge.let_pass(60)
        assert not is_lost()
        assert vertices() > 0
        assert (
            judge.trails.between(judge.clock - 60, judge.clock)["robot0"][:, 1:].std(0).max() > 0.3
        )
        assert not judge.closed_edges()
        judge.assert_no_contact()
