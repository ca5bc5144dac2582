"""The bytes that robots send each other. Little-endian throughout.

    envelope   "GC", version, signed?, graph fingerprint (8), kind
    body       a beacon, a step of a meeting, or a host's own payload
    HMAC       the first 16 bytes of HMAC-SHA256 over all above, where the fleet has a key
    CRC-32     over all above

A step of a meeting is a fixed head and a list of parts, each with its tag, the length of its news,
its digest and its news. A robot skips a tag that it does not know, so a new part needs no new
version. Every version keeps the first three bytes and the CRC, so that it is told from damage.
"""

from __future__ import annotations

import copy
import hmac
import math
import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from ...graphs.graph import Graph

VERSION = 2

Contents = dict[int, tuple[int, bytes]]
"""For each part's tag, its digest and its news."""

_MAGIC = b"GC"
_ENVELOPE = struct.Struct("<2sB?8sB")
ENVELOPE_BYTES = _ENVELOPE.size
_BEACON = struct.Struct("<IIdddB")
_MEETING = struct.Struct("<IIIB??dII")
_PART = struct.Struct("<BIQ")
_MAX_FIXED_BYTES, _MAX_BYTES_PER_VERTEX = 2**22, 32
"""The bound on a frame, which all parts together must keep to. It leaves room for later ones."""
_BEACON_KIND = 0
_PAYLOAD_KIND = 255
_HMAC_BYTES = 16
_CRC_BYTES = 4
_CRC_OF_SOUND_FRAMES = zlib.crc32(bytes(_CRC_BYTES))
"""Whatever ends in its own CRC-32 has this one."""
MAX_INTENT_BYTES = 512
_MAX_ROBOT_ID = 2**31 - 1
ANY_VERTEX = 2**31
"""Stands for the number of vertices of a graph that is not known."""


class FrameError(Exception):
    """A frame to drop."""

    def __init__(
        self, reason: Literal["size", "corrupt", "version", "map", "key", "malformed"]
    ) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(slots=True)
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
    PING = 6
    PONG = 7


_KINDS = {kind.value: kind for kind in Kind}


@dataclass(slots=True)
class MeetingFrame:
    """One step of a meeting: see `meetings.meeting`."""

    kind: Kind
    sender: int
    recipient: int
    meeting: int
    step: int
    settled: bool
    """The rule has nothing to improve in the state that the digests stand for."""
    leaving: bool
    speed: float
    """The sender's working speed."""
    anchor: int
    """A vertex that the sender can reach, which tells its side of any closures."""
    tags: int
    """A bit for each part that the sender knows."""
    contents: Contents
    """A part that the sender knows and leaves out has the digest 0 and no news."""


class Codec:
    """Encodes frames for one graph and fleet key, and refuses all others."""

    def __init__(self, graph: Graph, key: bytes | None = None) -> None:
        self.vertices, self.fingerprint = graph.n, graph.fingerprint
        self._key = key
        self.is_signed = key is not None
        self.max_bytes = _MAX_FIXED_BYTES + _MAX_BYTES_PER_VERTEX * graph.n

    def on_graph(self, fingerprint: bytes) -> Codec:
        """With the same key. The vertices in another graph's frames mean nothing on this one."""
        if fingerprint == self.fingerprint:
            return self
        other = copy.copy(self)
        other.vertices, other.fingerprint = ANY_VERTEX, fingerprint
        return other

    def for_frame(self, data: bytes) -> Codec:
        """On whichever graph the frame names."""
        is_cut_short = len(data) < _ENVELOPE.size
        return self if is_cut_short else self.on_graph(_ENVELOPE.unpack_from(data)[3])

    def encode(self, frame: Beacon | MeetingFrame) -> bytes:
        if isinstance(frame, MeetingFrame):
            return self._close_envelope(frame.kind, _pack_meeting(frame))
        return self._close_envelope(_BEACON_KIND, _pack_beacon(frame))

    def decode(self, data: bytes) -> Beacon | MeetingFrame:
        """Raises FrameError, and nothing else, on any bytes that `encode` could not have made."""
        kind, body = self._open_envelope(data)
        try:
            if kind == _BEACON_KIND:
                return _unpack_beacon(body, self.vertices)
            return _unpack_meeting(_KINDS[kind], body, self.vertices)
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
        data = _ENVELOPE.pack(_MAGIC, VERSION, self.is_signed, self.fingerprint, kind) + body
        if self._key is not None:
            data += _sign(self._key, data)
        return data + zlib.crc32(data).to_bytes(_CRC_BYTES, "little")

    def _open_envelope(self, data: bytes) -> tuple[int, bytes]:
        if not _ENVELOPE.size + _CRC_BYTES <= len(data) <= self.max_bytes:
            raise FrameError("size")
        magic, version, signed, fingerprint, kind = _ENVELOPE.unpack_from(data)
        if magic != _MAGIC or zlib.crc32(data) != _CRC_OF_SOUND_FRAMES:
            raise FrameError("corrupt")
        if version != VERSION:
            raise FrameError("version")
        if fingerprint != self.fingerprint:
            raise FrameError("map")
        if signed != self.is_signed:
            raise FrameError("key")
        end = -_CRC_BYTES
        if self._key is not None:
            end -= _HMAC_BYTES
            if not hmac.compare_digest(data[end:-_CRC_BYTES], _sign(self._key, data[:end])):
                raise FrameError("key")
        return kind, data[_ENVELOPE.size : end]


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
    if not 0 < len(name) == name_bytes or len(intent) > MAX_INTENT_BYTES:
        raise ValueError("a beacon's name or intent has a wrong length")
    return Beacon(sender, name.decode(), vertex, x, y, yaw, intent)


def _pack_meeting(frame: MeetingFrame) -> bytes:
    body = _MEETING.pack(
        frame.sender,
        frame.recipient,
        frame.meeting,
        frame.step,
        frame.settled,
        frame.leaving,
        frame.speed,
        frame.anchor,
        frame.tags,
    )
    for tag, (digest, news) in frame.contents.items():
        body += _PART.pack(tag, len(news), digest) + news
    return body


def _unpack_meeting(kind: Kind, body: bytes, n: int) -> MeetingFrame:
    frame = MeetingFrame(kind, *_MEETING.unpack_from(body), {})  # type: ignore[call-arg]
    if max(frame.sender, frame.recipient) > _MAX_ROBOT_ID or not 0 < frame.speed < math.inf:
        raise ValueError("a frame's ids or speed are out of range")
    if frame.anchor >= n:
        raise ValueError("a frame's sender is off the graph")
    at, size = _MEETING.size, len(body)
    while at < size:
        tag, length, digest = _PART.unpack_from(body, at)
        at += _PART.size + length
        if at > size or tag in frame.contents:
            raise ValueError("a frame's part is cut short, or comes twice")
        frame.contents[tag] = digest, body[at - length : at]
    return frame
