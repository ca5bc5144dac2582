"""`robot.launch.py nav2:=true` on the stock file, for a base that stands still."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from launched_fleet import NAV2, Judge, Started, launch_command, require
from stock_nav2 import stock_file

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.nav2_file import DEFAULT_FILE
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose


def stand_still(node, root, ranges=(math.inf,)):
    """Odometry at zero, and a lidar whose beams all end at the one of `ranges`."""
    from geometry_msgs.msg import TransformStamped
    from sensor_msgs.msg import LaserScan
    from std_msgs.msg import Header
    from tf2_msgs.msg import TFMessage

    transforms = node.create_publisher(TFMessage, f"{root}/tf", 10)
    scans = node.create_publisher(LaserScan, f"{root}/scan", 10)

    def publish():
        now = node.get_clock().now().to_msg()
        links = [
            TransformStamped(header=Header(stamp=now, frame_id=parent), child_frame_id=child)
            for parent, child in [("odom", "base_footprint"), ("base_footprint", "base_link")]
        ]
        transforms.publish(TFMessage(transforms=links))
        beams = {"angle_max": 1.0, "angle_increment": 0.01, "ranges": [*ranges] * 101}
        header = Header(stamp=now, frame_id="base_link")
        scans.publish(LaserScan(header=header, range_max=5.0, **beams))

    node.create_timer(0.05, publish)


@pytest.mark.parametrize("root", ["/solo", ""], ids=["in a namespace", "in none"])
def test_stamped_commands_pass_the_monitor_and_keep_out_zones_reach_the_costmap(root, tmp_path):
    parameters = stock_file("rpp", tmp_path)
    from geometry_msgs.msg import TwistStamped
    from nav_msgs.msg import OccupancyGrid

    from gossip_coverage.ros.messages import LATCHED
    from gossip_coverage.ros.watcher import Watcher

    file = tmp_path / "solo.yaml"
    keys = {
        "version": 1,
        "map": str(load_scenario("square").floor.yaml_path),
        "link": "direct",
        "keep_out": [{"polygon": [[2.7, 1.8], [3.3, 1.8], [3.3, 2.4], [2.7, 2.4]]}],
        "robots": [{"name": "solo", "start": [2.1, 2.1, 0.0]}],
    }
    file.write_text(yaml.safe_dump(keys))
    own = {"nav2": True, "nav2_params": parameters, "cmd_vel_type": "TwistStamped"}
    own |= {"namespace": "solo"} if root else {}
    command = launch_command("robot", scenario=file, robot="solo", set_initial_pose=True, **own)
    with private_domain(), Watcher() as watcher, Started(command, tmp_path / "solo.log") as launch:
        node, commands, grids = watcher.node, [], []
        judge = Judge(watcher, load_scenario(file), [launch])
        stand_still(node, root)
        node.create_subscription(TwistStamped, f"{root}/cmd_vel", commands.append, 1)
        node.create_subscription(
            OccupancyGrid, f"{root}/local_costmap/costmap", grids.append, LATCHED
        )
        judge.wait_until(lambda: commands and grids and 100 in grids[-1].data, 180, "command")
        senders = [info.node_name for info in node.get_publishers_info_by_topic(f"{root}/cmd_vel")]
        assert senders == ["collision_monitor"]
        info = grids[-1].info
        cells = np.argwhere(np.reshape(grids[-1].data, (info.height, info.width)) == 100)[:, ::-1]
        zone = (cells + 0.5) * info.resolution + (info.origin.position.x, info.origin.position.y)
        assert math.dist(zone.mean(axis=0), (0.9, 0.0)) < 0.25
        judge.wait_until(lambda: "code 105, no progress" in judge.problems()["solo"], 60, "cause")
        assert judge.levels["solo"] >= 1


def test_a_costmap_that_sends_only_updates_is_read_by_a_late_listener(tmp_path):
    require(*NAV2)
    from map_msgs.msg import OccupancyGridUpdate

    from gossip_coverage.robot.navigators.nav2.costmaps import LocalCostmap
    from gossip_coverage.ros.watcher import Watcher

    tree = yaml.safe_load(DEFAULT_FILE.read_text())
    tree["local_costmap"]["local_costmap"]["ros__parameters"]["always_send_full_costmap"] = False
    (parameters := tmp_path / "updates.yaml").write_text(yaml.safe_dump(tree))
    own = {"robot": "robot0", "namespace": "solo", "nav2": True, "nav2_params": parameters}
    command = launch_command("robot", scenario="square", **own)
    with (
        private_domain(),
        Watcher() as watcher,
        watcher.second_node("late", "/solo") as node,
        Started(command, tmp_path / "solo.log") as launch,
    ):
        judge, ranges, updates = Judge(watcher, load_scenario("square"), [launch]), [1.5], []
        stand_still(watcher.node, "/solo", ranges)
        topic = "local_costmap/costmap_updates"
        node.create_subscription(OccupancyGridUpdate, topic, updates.append, 1)
        judge.wait_until(lambda: updates, 180, "update")
        unmoved = SimpleNamespace(pose=lambda *_: Pose(0.0, 0.0, 0.0))
        costmap = LocalCostmap(node, unmoved, "odom")

        def shows_wall_at(metres):
            seen = costmap.take()
            gaps = np.linalg.norm(seen.obstacles, axis=1) if seen else ()
            return len(gaps) > 10 and abs(gaps.min() - metres) < 0.1

        judge.wait_until(lambda: shows_wall_at(1.5), 60, "grid")
        ranges[0] = 0.8
        judge.wait_until(lambda: shows_wall_at(0.8), 60, "change")
