"""Turns a Nav2 parameter file into the parameters of one robot's Nav2."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import yaml

from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.support.errors import InputError

from ..robot.navigators.nav2_speeds import controller_speeds
from ..ros.topics import KEEP_OUT_FILTER
from ..simulation.worlds import World
from .installed import is_humble, is_lyrical_or_later
from .nav2_file import COSTMAP, DEFAULT_FILE, Parameters, read_nav2_file

log = logging.getLogger(__name__)

_BASE_FRAMES = ("base_frame", "base_frame_id", "robot_base_frame")
_REAL_TIME_LOOPS = {
    "controller_server": ("controller_frequency", 20.0),
    COSTMAP: ("update_frequency", 5.0),
    "velocity_smoother": ("smoothing_frequency", 20.0),
    "behavior_server": ("cycle_frequency", 10.0),
    "docking_server": ("controller_frequency", 50.0),
}
"""Before Lyrical these run on real time, whatever the clock does. Each with Nav2's default."""


@dataclass(frozen=True)
class Nav2Setup:
    namespace: str
    """Absolute, or empty for none."""
    parameters: Parameters
    """It has a key for each node that is to run."""
    localises: bool = True
    """False where something else publishes the pose and the map frame."""

    def as_file(self) -> str:
        """The costmap is a node inside the controller, which only a file can give parameters."""
        nodes = self.parameters.items()
        return yaml.safe_dump({f"{self.namespace}/{n}": {"ros__parameters": p} for n, p in nodes})

    def velocity_remappings(self, node: str) -> list[tuple[str, str]]:
        """Commands pass through the smoother and the collision monitor, where the file has them."""
        monitor = self.parameters.get("collision_monitor")
        last = "cmd_vel" if monitor is None else monitor.get("cmd_vel_in_topic", "cmd_vel_smoothed")
        first = "cmd_vel_nav" if "velocity_smoother" in self.parameters else last
        if node == "velocity_smoother":
            return [("cmd_vel", first), ("cmd_vel_smoothed", last)]
        return [("cmd_vel", first)] if node in ("controller_server", "behavior_server") else []


def real_nav2(
    namespace: str,
    robot: Robot,
    map_file: Path,
    file: Path,
    *,
    scan: str,
    use_sim_time: bool,
    stamped: bool | None = None,
    keep_out: Path | None = None,
    docks: bool = False,
) -> Nav2Setup:
    """A file of the user's own keeps its speeds, as its controller may be of any kind.

    `stamped` makes cmd_vel a TwistStamped, and None leaves that to the file. `keep_out` is a mask.
    """
    parameters = read_nav2_file(file, namespace)
    parameters["map_server"]["yaml_filename"] = str(map_file)
    _listen_to(parameters, scan if scan.startswith("/") else f"{namespace}/{scan}")
    controller = parameters["controller_server"]
    if file == DEFAULT_FILE:
        _set_speeds(parameters, robot)
        if robot.ros.get("dock_backwards"):
            parameters["docking_server"]["dock_backwards"] = True
    if is_humble():
        _warn_of_endless_wait(parameters, file)
    if not docks:
        parameters.pop("docking_server", None)
    if keep_out:
        _keep_out_of(parameters, keep_out, namespace)
    stamped = controller.get("enable_stamped_cmd_vel") if stamped is None else stamped
    for own in parameters.values():
        own["use_sim_time"] = use_sim_time
        if stamped is not None:
            own["enable_stamped_cmd_vel"] = stamped
    return Nav2Setup(namespace, parameters)


def simulated_nav2(
    world: World, robot: Robot, map_file: Path, file: Path, keep_out: Path | None = None
) -> Nav2Setup:
    """With the simulated robot's outline, frames and topics."""
    setup = real_nav2(
        f"/{robot.name}",
        robot,
        map_file,
        file,
        scan="base_scan",
        use_sim_time=True,
        stamped=False,
        keep_out=keep_out,
        docks=bool(world.scenario.docks),
    )
    for own in setup.parameters.values():
        own.update({name: "base_link" for name in _BASE_FRAMES if name in own})
    setup.parameters["amcl"]["base_frame_id"] = "base_link"
    costmap = setup.parameters[COSTMAP]
    costmap["footprint"] = str([list(corner) for corner in world.outline])
    _warn_of_unseen_docks(setup.parameters, robot, file)
    if not is_lyrical_or_later():
        _keep_pace(setup.parameters, world.speedup)
    if world.role(robot) == "perfect":
        costmap["global_frame"] = "map"
        for own in setup.parameters.values():
            own.update(
                {name: "map" for name, value in own.items() if value == "odom" and "frame" in name}
            )
    return replace(setup, localises=world.role(robot) == "amcl")


def _warn_of_unseen_docks(parameters: Parameters, robot: Robot, file: Path) -> None:
    """The file is left as it is, so that a rehearsal fails where a robot with no detector would."""
    if robot.ros.get("docking", "auto") not in ("auto", "nav2"):
        return
    for name, value in parameters.get("docking_server", {}).items():
        if name.endswith(".use_external_detection_pose") and value:
            log.warning(
                "%s sets %s, and no detector is simulated, so Nav2 will fail to dock %s with code "
                "904: unset it, or add `ros: {docking: pose}` to the scenario",
                *(file, name, robot.name),
            )


def _warn_of_endless_wait(parameters: Parameters, file: Path) -> None:
    """While its costmap is stale, Humble's controller sends nothing, and cannot be cancelled.

    Only a source with an expected rate makes it so. To unset that would let the robot drive blind.
    """
    for name, value in parameters[COSTMAP].items():
        if (
            name.endswith(".expected_update_rate")
            and value
            and "velocity_smoother" not in parameters
        ):
            log.warning(
                "%s sets %s: when that sensor is late, Humble's controller waits for ever and does "
                "not stop the base; add a velocity_smoother, which does",
                *(file, name),
            )


def _set_speeds(parameters: Parameters, robot: Robot) -> None:
    """In the bundled file, whose own turn rate stands for a robot that gives none."""
    parameters["controller_server"].update(controller_speeds(robot))
    if robot.turn_rate is not None:
        rate = float(robot.turn_rate)
        parameters["behavior_server"]["max_rotational_vel"] = rate
        parameters["docking_server"]["controller.v_angular_max"] = rate


def _listen_to(parameters: Parameters, scan: str) -> None:
    parameters["amcl"]["scan_topic"] = scan
    costmap, monitor = parameters[COSTMAP], parameters.get("collision_monitor", {})
    for layer in costmap.get("plugins", ()):
        if "scan" in costmap.get(f"{layer}.observation_sources", "").split():
            costmap[f"{layer}.scan.topic"] = scan
    if "scan" in monitor.get("observation_sources", ()):
        monitor["scan.topic"] = scan


def _keep_out_of(parameters: Parameters, mask: Path, namespace: str) -> None:
    info, grid = (f"{namespace}/{KEEP_OUT_FILTER}/{topic}" for topic in ("info", "mask"))
    frame = parameters["amcl"].get("global_frame_id", "map")
    parameters["keepout_mask_server"] = {
        "yaml_filename": str(mask),
        "topic_name": grid,
        "frame_id": frame,
    }
    parameters["keepout_info_server"] = {"type": 0, "filter_info_topic": info, "mask_topic": grid}
    costmap = parameters[COSTMAP]
    costmap["filters"] = [*costmap.get("filters", ()), KEEP_OUT_FILTER]
    costmap[f"{KEEP_OUT_FILTER}.plugin"] = "nav2_costmap_2d::KeepoutFilter"
    costmap[f"{KEEP_OUT_FILTER}.filter_info_topic"] = info


def _keep_pace(parameters: Parameters, speedup: float) -> None:
    for node, (name, default) in _REAL_TIME_LOOPS.items():
        if node in parameters:
            if not isinstance(rate := parameters[node].get(name, default), int | float):
                raise InputError(f"{name} of {node} must be a number with no quotes, not {rate!r}")
            parameters[node][name] = float(rate * speedup)
    controller = parameters["controller_server"]
    # MPPI refuses a cycle that is longer than the step of its model.
    rates = [1 / value for name, value in controller.items() if name.endswith(".model_dt")]
    controller["controller_frequency"] = max([controller["controller_frequency"], *rates])
