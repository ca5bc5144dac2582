"""Runs the pilot's jobs: as goals for Nav2's servers, or as calls of the user's own services."""

from collections.abc import Iterator, Sequence
from typing import Any

from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Ending, Job

from ....ros.messages import pose_message
from . import inquiry
from .commander import Call, Commander
from .plugins import Plugins
from .settings import Settings

_BACKING_SPEED, _TIME_ALLOWED = 0.1, 20  # m/s and s
_HOOK_PATIENCE = 300.0  # s of real time


class Jobs:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, self._settings = node, settings
        self._plugins = Plugins(node, settings)
        self._commander = Commander(node.get_namespace(), self._call_for)
        hooks = {"dock_service": settings.dock_service, "undock_service": settings.undock_service}
        self._hooks = {action: service for action, service in hooks.items() if service}
        self._hook: tuple[Job, Iterator[None]] | None = None

    @property
    def problem(self) -> str | None:
        return self._commander.problem

    @property
    def tolerance(self) -> float | None:
        return self._plugins.tolerance

    def actions(self) -> frozenset[str]:
        """Those that can be run now. None can while the controller server is not ready."""
        actions = self._commander.actions
        self._plugins.update(server_is_up="follow_path" in actions)
        self._commander.plugins = self._plugins.ids.copy()
        ready = "follow_path" in actions and self._plugins.asked
        return actions.union(self._hooks) if ready else frozenset()

    def run(self, job: Job | None) -> None:
        """To be called on each tick. It cancels the job before, unless that is a service's."""
        if job is None or job.action not in self._hooks:
            self._hook = None
            self._commander.run(job)
            return
        if self._hook is None or self._hook[0] is not job:
            self._commander.run(None)
            self._hook = job, self._call_hook(job)
        next(self._hook[1], None)

    def close(self) -> None:
        self._commander.close()

    def _call_hook(self, job: Job) -> Iterator[None]:
        service = self._node.resolve_service_name(self._hooks[job.action])
        request = Trigger.Request()
        answer = yield from inquiry.call(self._node, Trigger, service, request, _HOOK_PATIENCE)
        if answer is None:
            job.ending = Ending("failed", f"{service} gave no answer: check {job.action}")
        elif answer.success:
            job.ending = Ending("reached")
        else:
            job.ending = Ending("failed", f"{service} failed: {answer.message}")

    def _call_for(self, action: str, goal: Any) -> Call:
        """Stamps are zero, which works whatever clock Nav2 is on."""
        settings = self._settings
        header = Header(frame_id=settings.map_frame)

        def stamped(pose: Sequence[float]) -> Any:
            message = pose_message(Pose(*pose))
            message.header = header
            return message

        match action:
            case "follow_path":
                poses = [stamped(pose) for pose in goal.poses.tolist()]
                return Call("followPath", (Path(header=header, poses=poses),))
            case "undock_robot":
                return Call("undockRobot", (settings.dock_type,))
            case "dock_robot" if settings.dock_by_name:
                return Call("dockRobotByID", (goal.name, False))
            case "dock_robot":  # Nav2's own way to the staging pose would not be announced.
                return Call("dockRobotByPose", (stamped(goal.pose), settings.dock_type, False))
            case "spin":
                return Call("spin", (goal, _TIME_ALLOWED))
        method = "backup" if action == "backup" else "driveOnHeading"
        return Call(method, (goal, _BACKING_SPEED, _TIME_ALLOWED))
