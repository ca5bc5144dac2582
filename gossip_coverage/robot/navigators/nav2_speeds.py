"""A robot's speeds, as parameters of the controller in the bundled Nav2 file."""

from gossip_coverage_core.scenario import Robot


def controller_speeds(robot: Robot) -> dict[str, float]:
    """The controller keeps its own turn rate for a robot that gives none."""
    speeds = {"desired_linear_vel": robot.speed, "max_linear_vel": robot.speed}
    if robot.turn_rate is not None:
        speeds["rotate_to_heading_angular_vel"] = robot.turn_rate
        # Pure pursuit has no limit on turning in a curve, but slows down on one tighter than this.
        speeds["regulated_linear_scaling_min_radius"] = robot.speed / robot.turn_rate
    return {f"FollowPath.{name}": float(value) for name, value in speeds.items()}
