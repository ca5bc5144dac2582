"""A task, and what passes between the host and the agent about it."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Literal

from ...agent.events import Event, Report

TaskStatus = Literal["accepted", "waiting", "done", "failed", "refused", "cancelled"]


@dataclass(frozen=True, slots=True)
class Task:
    """A place to visit. Every robot that hears a task must give it the same 63-bit id."""

    id: int
    vertex: int
    x: float = 0.0
    y: float = 0.0
    heading: float | None = None
    action: str = ""
    """The name of the user's service to call there, if any."""
    priority: int = 0
    """Higher goes first."""
    name: str = ""
    """Of the recurring task of which it is an occurrence, if it is one."""


@dataclass(frozen=True, slots=True)
class TaskHeard(Event):
    """Someone asked for a visit."""

    task: Task
    problem: str | None = None
    """Why the place cannot be served."""
    delay: float = 0.0
    """Seconds before which no robot is to set out."""
    deputy_for: Container[int] | None = None
    """None but for the deputy. That one is told which robots do not hear the request, if any."""


@dataclass(frozen=True, slots=True)
class TaskCancelled(Event):
    task_id: int
    deputy_for: Container[int] | None = None


@dataclass(frozen=True, slots=True)
class TaskReport(Report):
    task: Task
    status: TaskStatus
    reason: str = ""
