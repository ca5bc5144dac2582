"""The parameters of the Nav2 navigator."""

from dataclasses import dataclass, field, fields
from typing import Any

from rclpy.node import Node

from ....ros.parameters import declare


def _setting(default: Any, description: str, limits: tuple[float, float] | None = None) -> Any:
    return field(default=default, metadata={"description": description, "limits": limits})


@dataclass(frozen=True)
class Settings:
    map_frame: str = _setting("map", "The frame of the map that the robot localises on.")
    base_frame: str = _setting("base_link", "The frame of the robot's base.")
    tf_topic: str = _setting("tf", "Where transforms come, and with _static the fixed ones.")
    scan_topic: str = _setting("", "The scans that check the pose. Empty finds the costmap's.")
    controller_id: str = _setting("", "Which controller to use. Empty finds one.")
    goal_checker_id: str = _setting("", "Which goal checker to use. Empty finds one.")
    progress_checker_id: str = _setting("", "Which progress checker to use. Empty finds one.")
    set_initial_pose: bool = _setting(False, "Give an AMCL with no pose the start in the scenario.")
    # Not the paper's 0.9 m: with that, a robot amid others can take them for a wall elsewhere.
    initial_pose_spread: float = _setting(
        0.15, "The standard deviation in metres of a pose that AMCL is given.", (0.0, 10.0)
    )
    dock_approach: float = _setting(
        0.7, "Metres before a dock's pose at which docking begins.", (0.0, 2.0)
    )
    dock_type: str = _setting(
        "", "Which of the docking server's plugins to use, if it has several."
    )
    dock_by_name: bool = _setting(False, "Dock by name, from the docking server's own database.")
    dock_service: str = _setting("", "A Trigger service that docks, in place of dock_robot.")
    undock_service: str = _setting("", "A Trigger service that undocks, in place of undock_robot.")


def declare_settings(node: Node) -> Settings:
    defaults = Settings()
    return Settings(
        *(declare(node, f.name, getattr(defaults, f.name), **f.metadata) for f in fields(Settings))
    )
