"""What robots and their operators tell each other over the mesh, as bytes."""

import json
import math
import struct
import zlib
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from gossip_coverage_core.agent.protocol.frames import ANY_VERTEX
from gossip_coverage_core.features.tasks import Task, TaskHeard
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.support.arrays import Floats, Vertices

from .endpoint import Message
from .link import Mesh
from .session import Session
from .stream import MAX_BYTES
from .vocabulary import MessageKind, Role

_TASK = struct.Struct("<QIdd")

AnyRequest = str | TaskHeard
"""JSON, or a task that came as a pose."""


class ReportTaker(Protocol):
    """Of one robot's reports."""

    def territory(self, territory: Vertices) -> None: ...

    def path(self, route: Floats) -> None: ...

    def event(self, kind: str, values: Mapping[str, Any]) -> None: ...

    def task(self, status: str, values: Mapping[str, Any]) -> None: ...


class MeshOutlet:
    """A robot's reports to each monitor. They wait for one that is out of reach for a while."""

    def __init__(self, mesh: Mesh, robot: str) -> None:
        self._mesh, self._robot = mesh, robot
        self._latched: dict[str, Any] = {}

    @property
    def has_twin(self) -> bool:
        others = (each.identity for each in self._mesh.members(Role.ROBOT))
        return any(other and other.name == self._robot for other in others)

    @property
    def is_watched(self) -> bool:
        return bool(self._watchers())

    def territory(self, territory: Vertices) -> None:
        self._latch("territory", territory)

    def path(self, route: Floats) -> None:
        self._latch("path", route.round(2))

    def event(self, kind: str, values: Mapping[str, Any]) -> None:
        self._report("event", kind, values)

    def task(self, status: str, values: Mapping[str, Any]) -> None:
        self._report("task", status, values)

    def status(self, text: str) -> None:
        data = zlib.compress(text.encode())
        for session in self._watchers():
            self._mesh.send(session, MessageKind.STATUS, data, surely=True)

    def welcome(self, session: Session) -> None:
        if session.identity and session.identity.role == Role.MONITOR:
            for what, array in self._latched.items():
                self._mesh.send(
                    session, MessageKind.REPORT, _pack(what, array.tolist()), surely=True
                )

    def confirm(self, request: Message) -> None:
        data = bytes([request.kind]) + request.data
        self._mesh.send_to_all(Role.MONITOR, MessageKind.CONFIRMED, data, surely=True)

    def _watchers(self) -> list[Session]:
        return self._mesh.members(Role.MONITOR) + self._mesh.members(Role.COMMAND)

    def _latch(self, what: str, array: Vertices | Floats) -> None:
        self._latched[what] = array
        self._report(what, array.tolist())

    def _report(self, *words: object) -> None:
        for session in self._mesh.members(Role.MONITOR, quiet_too=True):
            self._mesh.send(session, MessageKind.REPORT, _pack(*words), surely=True)


def text_in(data: bytes) -> str:
    """Of a status or a report. Raises ValueError."""
    try:
        return zlib.decompressobj().decompress(data, 4 * MAX_BYTES).decode()
    except zlib.error as error:
        raise ValueError(str(error)) from None


def read_report(message: Message, graph: Graph, taker: ReportTaker) -> None:
    """Skips a territory on another graph. Raises as a log reader's `DAMAGE`."""
    match json.loads(text_in(message.data)):
        case ["territory", list(vertices)] if message.sender.graph == graph.fingerprint:
            territory = np.unique(np.array(vertices, np.int32))
            if territory.size and not 0 <= territory[0] <= territory[-1] < graph.n:
                raise ValueError("no such vertex")
            taker.territory(territory)
        case ["path", list(route)]:
            taker.path(np.array(route, float).reshape(-1, 2))
        case ["event", str(kind), dict(values)]:
            taker.event(kind, values)
        case ["task", str(status), dict(values)]:
            taker.task(status, values)


def unpack_request(request: bytes) -> AnyRequest:
    """From its kind and its data, as robots confirm it."""
    if request[0] == MessageKind.REQUEST:
        return request[1:].decode(errors="replace")
    return unpack_task(request[1:], ANY_VERTEX) or ""


def pack_task(heard: TaskHeard) -> bytes:
    """One that came as a pose, and so has only a place."""
    task = heard.task
    return _TASK.pack(task.id, task.vertex, task.x, task.y) + (heard.problem or "").encode()


def unpack_task(data: bytes, vertices: int) -> TaskHeard | None:
    """None for one that makes no sense."""
    if len(data) < _TASK.size:
        return None
    task = Task(*_TASK.unpack_from(data))
    if task.id >= 2**63 or task.vertex >= vertices or not math.isfinite(task.x + task.y):
        return None
    return TaskHeard(task, data[_TASK.size :].decode(errors="replace") or None)


def _pack(*words: object) -> bytes:
    return zlib.compress(json.dumps(words, separators=(",", ":")).encode())
