"""The bytes that robots send each other. Little-endian throughout.

    envelope   "GC", version, signed?, graph fingerprint (8), kind
    body       a beacon, a letter, or a host's own payload
    HMAC       the first 16 bytes of HMAC-SHA256 over all above, where the fleet has a key
    CRC-32     over all above

Every later version keeps the first three bytes and the CRC, so that it is told from damage.
"""

from __future__ import annotations

import hmac
import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from ..graph import Graph
from .events import Task
from .ledger import BLANK, BYTES_PER_RUN, Page
from .tasks import MAX_OPEN_TASKS

VERSION = 1

_MAGIC = b"GC"
_ENVELOPE = struct.Struct("<2sB?8sB")
_BEACON = struct.Struct("<IIdddB")
_LETTER = struct.Struct("<IIIBQQ???dHH")
_TASK = struct.Struct("<QIdd")
_TASK_ID = struct.Struct("<Q")
_BEACON_KIND = 0
_PAYLOAD_KIND = 255
_HMAC_BYTES = 16
_CRC_BYTES = 4
_MAX_INTENT_BYTES = 512
_MAX_ROBOT_ID = 2**31 - 1


class FrameError(Exception):
    """A frame to drop."""

    def __init__(
        self, reason: Literal["size", "corrupt", "version", "map", "key", "malformed"]
    ) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Beacon:
    """A robot says where it is: a vertex, and a pose in the map frame."""

    sender: int
    name: str
    vertex: int
    x: float
    y: float
    yaw: float
    intent: bytes = b""
    """Where it is heading, for other robots' navigators. Only they can read it."""


class Kind(IntEnum):
    OPEN = 1
    OPENED = 2
    CLOSE = 3
    CLOSED = 4
    BUSY = 5


_KINDS = {kind.value: kind for kind in Kind}


@dataclass(slots=True)
class Letter:
    """One step of a meeting: see `meeting`."""

    kind: Kind
    sender: int
    recipient: int
    meeting: int
    step: int
    ledger_digest: int
    """Of the two robots' territories, in the sender's ledger."""
    task_digest: int
    settled: bool
    """The rule has nothing to improve in the territories that `ledger_digest` stands for."""
    leaving: bool
    wary: bool
    """The fleet has seen a takeover."""
    speed: float
    page: Page = BLANK
    open_tasks: Sequence[Task] = ()
    finished_tasks: Sequence[int] = ()


class Codec:
    """Encodes frames for one graph and fleet key, and refuses all others."""

    def __init__(self, graph: Graph, key: bytes | None = None) -> None:
        self._n = graph.n
        self._fingerprint = graph.fingerprint
        self._key = key
        self.max_bytes = (
            _ENVELOPE.size
            + _LETTER.size
            + MAX_OPEN_TASKS * (_TASK.size + _TASK_ID.size)
            + graph.n * BYTES_PER_RUN
            + _HMAC_BYTES
            + _CRC_BYTES
        )

    def encode(self, frame: Beacon | Letter) -> bytes:
        if isinstance(frame, Letter):
            return self._close_envelope(frame.kind, _pack_letter(frame))
        return self._close_envelope(_BEACON_KIND, _pack_beacon(frame))

    def decode(self, data: bytes) -> Beacon | Letter:
        """Raises FrameError, and nothing else, on any bytes that `encode` could not have made."""
        kind, body = self._open_envelope(data)
        try:
            if kind == _BEACON_KIND:
                return _unpack_beacon(body, self._n)
            return _unpack_letter(_KINDS[kind], body, self._n)
        except (KeyError, ValueError, struct.error) as error:
            raise FrameError("malformed") from error

    def seal(self, payload: bytes) -> bytes:
        """Protects a host's own message, such as the broker's, as a frame is protected."""
        return self._close_envelope(_PAYLOAD_KIND, payload)

    def unseal(self, data: bytes) -> bytes:
        kind, payload = self._open_envelope(data)
        if kind != _PAYLOAD_KIND:
            raise FrameError("malformed")
        return payload

    def _close_envelope(self, kind: int, body: bytes) -> bytes:
        signed = self._key is not None
        data = _ENVELOPE.pack(_MAGIC, VERSION, signed, self._fingerprint, kind) + body
        if self._key is not None:
            data += _sign(self._key, data)
        return data + zlib.crc32(data).to_bytes(_CRC_BYTES, "little")

    def _open_envelope(self, data: bytes) -> tuple[int, bytes]:
        if not _ENVELOPE.size + _CRC_BYTES <= len(data) <= self.max_bytes:
            raise FrameError("size")
        data, crc = data[:-_CRC_BYTES], int.from_bytes(data[-_CRC_BYTES:], "little")
        magic, version, signed, fingerprint, kind = _ENVELOPE.unpack_from(data)
        if magic != _MAGIC or crc != zlib.crc32(data):
            raise FrameError("corrupt")
        if version != VERSION:
            raise FrameError("version")
        if fingerprint != self._fingerprint:
            raise FrameError("map")
        if signed != (self._key is not None):
            raise FrameError("key")
        if self._key is not None:
            data, signature = data[:-_HMAC_BYTES], data[-_HMAC_BYTES:]
            if not hmac.compare_digest(signature, _sign(self._key, data)):
                raise FrameError("key")
        return kind, data[_ENVELOPE.size :]


def _sign(key: bytes, data: bytes) -> bytes:
    return hmac.digest(key, data, "sha256")[:_HMAC_BYTES]


def _pack_beacon(beacon: Beacon) -> bytes:
    name = beacon.name.encode()
    place = _BEACON.pack(beacon.sender, beacon.vertex, beacon.x, beacon.y, beacon.yaw, len(name))
    return place + name + beacon.intent


def _unpack_beacon(body: bytes, n: int) -> Beacon:
    sender, vertex, x, y, yaw, name_bytes = _BEACON.unpack_from(body)
    name, intent = body[_BEACON.size :][:name_bytes], body[_BEACON.size + name_bytes :]
    if sender > _MAX_ROBOT_ID or vertex >= n or not math.isfinite(x + y + yaw):
        raise ValueError("a beacon's sender or place is out of range")
    if not 0 < len(name) == name_bytes or len(intent) > _MAX_INTENT_BYTES:
        raise ValueError("a beacon's name or intent has a wrong length")
    return Beacon(sender, name.decode(), vertex, x, y, yaw, intent)


def _pack_letter(letter: Letter) -> bytes:
    body = _LETTER.pack(
        letter.sender,
        letter.recipient,
        letter.meeting,
        letter.step,
        letter.ledger_digest,
        letter.task_digest,
        letter.settled,
        letter.leaving,
        letter.wary,
        letter.speed,
        len(letter.open_tasks),
        len(letter.finished_tasks),
    )
    if letter.open_tasks or letter.finished_tasks:
        body += b"".join(_TASK.pack(t.id, t.vertex, t.x, t.y) for t in letter.open_tasks)
        body += b"".join(map(_TASK_ID.pack, letter.finished_tasks))
    return body + letter.page.to_bytes()


def _unpack_letter(kind: Kind, body: bytes, n: int) -> Letter:
    *fields, open_count, finished_count = _LETTER.unpack_from(body)
    letter = Letter(kind, *fields)
    if max(letter.sender, letter.recipient) > _MAX_ROBOT_ID or not 0 < letter.speed < math.inf:
        raise ValueError("a letter's ids or speed are out of range")
    finished_at = _LETTER.size + open_count * _TASK.size
    page_at = finished_at + finished_count * _TASK_ID.size
    if max(open_count, finished_count) > MAX_OPEN_TASKS or page_at > len(body):
        raise ValueError("a letter has too many tasks")
    if page_at > _LETTER.size:
        letter.open_tasks = _unpack_tasks(body[_LETTER.size : finished_at], n)
        letter.finished_tasks = [
            task for (task,) in _TASK_ID.iter_unpack(body[finished_at:page_at])
        ]
    letter.page = Page.from_bytes(body[page_at:], n)
    return letter


def _unpack_tasks(data: bytes, n: int) -> list[Task]:
    tasks = [Task(*fields) for fields in _TASK.iter_unpack(data)]
    if any(task.vertex >= n or not math.isfinite(task.x + task.y) for task in tasks):
        raise ValueError("a task lies off the graph")
    return tasks
