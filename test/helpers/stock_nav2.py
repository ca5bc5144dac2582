"""nav2_bringup's own parameters, changed only for the simulated robot's speed.

The launch files set its size, frames and topics. From Jazzy on the file has MPPI. For DWB, set
GOSSIP_COVERAGE_DWB_PARAMS to Humble's file, whose controller then takes MPPI's place.
"""

import os
from pathlib import Path

import pytest
import yaml
from launched_fleet import require

from gossip_coverage.simulation.worlds.world import TURN_RATE

SPEED = 0.4
_PACKAGES = {
    "dwb": "dwb_core",
    "mppi": "nav2_mppi_controller",
    "rpp": "nav2_regulated_pure_pursuit_controller",
}
_LIMITS = {
    "dwb": {"max_vel_x": SPEED, "max_speed_xy": SPEED, "max_vel_theta": TURN_RATE},
    "mppi": {"vx_max": SPEED, "wz_max": TURN_RATE},
    "rpp": {"desired_linear_vel": SPEED, "rotate_to_heading_angular_vel": TURN_RATE},
}


def controller_parameters(name):
    require("nav2_bringup", _PACKAGES[name])
    if name == "rpp":  # No stock file has it, so it keeps its own defaults.
        return {"plugin": f"{_PACKAGES[name]}::RegulatedPurePursuitController", **_LIMITS[name]}
    for file in filter(None, [_stock_file(), os.environ.get("GOSSIP_COVERAGE_DWB_PARAMS")]):
        own = _read(file)["controller_server"]["ros__parameters"]["FollowPath"]
        if own["plugin"].startswith(_PACKAGES[name]):
            return {**own, **_LIMITS[name]}
    pytest.skip(f"no stock file has {name}: see GOSSIP_COVERAGE_DWB_PARAMS")


def stock_file(controller, folder, docks_blind=False):
    """`controller` is dwb, mppi or rpp. Unless it docks blind, Nav2 needs a detector of docks."""
    own, tree = controller_parameters(controller), _read(_stock_file())
    require("nav2_velocity_smoother", "nav2_collision_monitor", "nav2_behaviors")
    tree["controller_server"]["ros__parameters"]["FollowPath"] = own
    tree["velocity_smoother"]["ros__parameters"].update(
        max_velocity=[SPEED, 0.0, TURN_RATE], min_velocity=[-SPEED, 0.0, -TURN_RATE]
    )
    if docks_blind:
        docking = tree["docking_server"]["ros__parameters"]
        for plugin in docking["dock_plugins"]:
            docking[plugin]["use_external_detection_pose"] = False
    file = folder / f"stock_{controller}.yaml"
    file.write_text(yaml.safe_dump(tree))
    return file


def _stock_file():
    from ament_index_python.packages import get_package_share_path

    return get_package_share_path("nav2_bringup") / "params" / "nav2_params.yaml"


def _read(file):
    return yaml.safe_load(Path(file).read_text())
