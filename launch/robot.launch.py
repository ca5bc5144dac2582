"""One robot's coverage node, beside the Nav2 that it has already, or with Nav2 on request."""

import os

from launch import Action, LaunchDescription

from gossip_coverage.bringup.arguments import Arguments, describe
from gossip_coverage.bringup.fleet import fleet_nodes, saved, with_parameters
from gossip_coverage.bringup.nav2 import nav2
from gossip_coverage.bringup.nav2_parameters import real_nav2
from gossip_coverage.bringup.nodes import node, shutdown_allowance
from gossip_coverage.bringup.runs import scratch_folder
from gossip_coverage.robot.scenario_reader import load_own
from gossip_coverage.simulation.worlds import write_keep_out_mask, write_lidar_map
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.inputs.load import load_without_jobs
from gossip_coverage_core.scenario import floor_of
from gossip_coverage_core.support.errors import InputError

_PASSED_ON = (
    "map_frame",
    "base_frame",
    "tf_topic",
    "battery_topic",
    "docking",
    "dock_service",
    "undock_service",
    "controller_id",
    "goal_checker_id",
)
"""Only where they are given, or they would overrule the scenario's."""


def build(arguments: Arguments) -> list[Action]:
    joining = {"key_file": str(arguments.file("key_file") or ""), "link": arguments.text("link")}
    scenario, folder = load_own(arguments.text("scenario"), **joining), scratch_folder()
    if "room" in scenario.site_keys:  # The rest of the map exists only in a simulator.
        scenario = saved(load_without_jobs(arguments.text("scenario"), confine=True), folder)
    robot, floor = find_robot(scenario, arguments.text("robot")), floor_of(scenario)
    namespace = f"/{arguments.text('namespace').strip('/')}".rstrip("/")
    use_sim_time = arguments.flag("use_sim_time")
    specs = fleet_nodes(scenario, navigator="nav2", use_sim_time=use_sim_time, rehearsal=False)
    spec = with_parameters(
        next(spec for spec in specs if spec.robot),
        robot=robot.name,
        set_initial_pose=arguments.flag("set_initial_pose"),
        initial_pose_spread=arguments.number("initial_pose_spread", 0, 10),
        set_speeds=arguments.flag("nav2") and arguments.has_bundled_nav2,
        **{name: value for name, value in joining.items() if value},
        **{name: arguments.text(name) for name in _PASSED_ON if arguments.text(name)},
    )
    actions = [shutdown_allowance(), node(spec, namespace, arguments.file("node_params"))]
    if not arguments.flag("nav2"):
        return actions
    stamped = {"Twist": False, "TwistStamped": True}.get(arguments.text("cmd_vel_type"))
    if stamped and os.environ.get("ROS_DISTRO") == "humble":
        raise InputError("Humble's Nav2 cannot send TwistStamped: put twist_stamper after it")
    setup = real_nav2(
        namespace,
        robot,
        arguments.file("map") or write_lidar_map(floor, folder),
        arguments.nav2_params,
        scan=arguments.text("scan") or str(robot.ros.get("scan_topic") or "scan"),
        use_sim_time=use_sim_time,
        stamped=stamped,
        keep_out=write_keep_out_mask(floor, folder),
        docks=bool(scenario.docks) or not scenario.lists_robots,
    )
    return [*actions, nav2(setup, folder)]


def generate_launch_description() -> LaunchDescription:
    own = (
        "scenario",
        "robot",
        "key_file",
        "link",
        "namespace",
        "use_sim_time",
        "set_initial_pose",
        "initial_pose_spread",
        *_PASSED_ON,
        "node_params",
    )
    return describe(build, *own, "nav2", "nav2_params", "cmd_vel_type", "scan", "map")
