"""Every launch argument, described once, and a way to read their values as plain Python."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, get_args

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from gossip_coverage_core.scenario import DockingName, LinkName
from gossip_coverage_core.support.errors import InputError

from .nav2_file import DEFAULT_FILE


class _Argument(NamedTuple):
    default: str | None
    """None where the user must give it."""
    description: str
    choices: tuple[str, ...] | None = None


def _flag(default: bool, description: str) -> _Argument:
    return _Argument(str(default).lower(), description, ("true", "false", "True", "False"))


def _ros_key(description: str, otherwise: str) -> _Argument:
    return _Argument("", f"{description} Empty for the scenario's, or else {otherwise}.")


_ARGUMENTS = {
    "scenario": _Argument(None, "A scenario file, a map_server YAML or a bundled name."),
    "robots": _Argument("", "How many robots. Empty for as many as the scenario has."),
    "seed": _Argument("", "The seed that starts are drawn from. Empty for the scenario's."),
    "motion": _Argument("", "uniform, boundary or seek. Empty for the scenario's."),
    "runs": _Argument("runs", "Where the run's own folder, with its log, is made."),
    "rviz": _flag(False, "Show the fleet in RViz."),
    "use_sim_time": _flag(False, "Take the time from /clock."),
    "until_converged": _flag(False, "End everything once the partition has converged."),
    "speedup": _Argument("1.0", "Simulated seconds a second. Lower it if the CPU falls behind."),
    "loopback": _flag(True, "Keep to a DDS domain of its own on 127.0.0.1, away from real robots."),
    "gui": _flag(True, "Show the simulator's window. Without one, Stage needs Xvfb."),
    "simulator": _Argument("stage", "Where the simulated robots drive.", ("stage", "gazebo")),
    "render_engine": _Argument(
        "ogre2", "What Gazebo draws lidar scans with. ogre needs a display."
    ),
    "nav2_params": _Argument(str(DEFAULT_FILE), "A Nav2 parameter file, such as nav2_bringup's."),
    "stage_models": _Argument("", "A file of more models for Stage: things that the map lacks."),
    "robot": _Argument(None, "The robot's name. One that the scenario does not list is a guest."),
    "key_file": _Argument("", "With a bare map as the scenario, the key of the fleet to join."),
    "link": _Argument("", "That fleet's link. Empty for mesh.", ("", *get_args(LinkName))),
    "namespace": _Argument("", "The namespace of the robot's Nav2. Empty for none."),
    "set_initial_pose": _flag(
        False, "Give an AMCL with no pose the robot's start in the scenario."
    ),
    "initial_pose_spread": _Argument("0.15", "That pose's standard deviation in metres."),
    "map_frame": _ros_key("The frame of the map that the robot localises on.", "map"),
    "base_frame": _ros_key("The frame of the robot's base.", "base_link"),
    "tf_topic": _ros_key("Where the robot's transforms come. /tf is outside its namespace.", "tf"),
    "battery_topic": _ros_key("The robot's sensor_msgs/BatteryState.", "battery_state"),
    "docking": _ros_key("How the robot docks.", "auto")._replace(
        choices=("", *get_args(DockingName))
    ),
    "dock_service": _ros_key("A Trigger service that docks.", "none"),
    "undock_service": _ros_key("A Trigger service that undocks.", "none"),
    "controller_id": _Argument("", "Which of Nav2's controllers to use. Empty finds one."),
    "goal_checker_id": _Argument("", "Which of Nav2's goal checkers to use. Empty finds one."),
    "node_params": _Argument("", "A ROS parameter file for the coverage node."),
    "nav2": _flag(False, "Also start Nav2: localisation, the controller server and its helpers."),
    "cmd_vel_type": _Argument(
        "auto", "What that Nav2 sends. auto goes by nav2_params.", ("auto", "Twist", "TwistStamped")
    ),
    "scan": _ros_key("The lidar's topic, for the Nav2 that nav2:=true starts.", "scan"),
    "map": _Argument("", "The map YAML that this Nav2 localises on. Empty for the scenario's."),
}


class Arguments:
    def __init__(self, context: LaunchContext) -> None:
        self._values: dict[str, str] = dict(context.launch_configurations)

    def text(self, name: str) -> str:
        return self._values[name]

    def flag(self, name: str) -> bool:
        return self.text(name).lower() == "true"

    def file(self, name: str) -> Path | None:
        if not self._values.get(name):
            return None
        path = Path(self.text(name)).expanduser().absolute()
        if not path.is_file():
            raise InputError(f"{name}:={path} is not a file: check the path")
        return path

    @property
    def nav2_params(self) -> Path:
        return self.file("nav2_params") or DEFAULT_FILE

    @property
    def has_bundled_nav2(self) -> bool:
        """Its speeds are the scenario's. A file of the user's own keeps those that it has."""
        return self.nav2_params == DEFAULT_FILE

    def number(self, name: str, low: float, high: float) -> float:
        try:
            if low <= (number := float(self.text(name))) <= high:
                return number
        except ValueError:
            pass
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {self.text(name)}")


def describe(build: Callable[[Arguments], list[Action]], *names: str) -> LaunchDescription:
    """Declares the named arguments, and then launches what `build` makes of their values."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text, choices=choices)
        for name in names
        for default, text, choices in [_ARGUMENTS[name]]
    ]
    start = OpaqueFunction(function=lambda context: build(Arguments(context)))
    return LaunchDescription([*declared, start])
