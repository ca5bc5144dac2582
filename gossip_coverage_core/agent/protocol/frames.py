"""The bytes that robots send each other. Little-endian throughout.

    envelope   "GC", version, signed?, graph fingerprint (8), kind
    body       a beacon, a letter, or a host's own payload
    HMAC       the first 16 bytes of HMAC-SHA256 over all above, where the fleet has a key
    CRC-32     over all above

A letter is a fixed head and a list of sections, each with its tag, the length of its news, its
digest and its news. A robot skips a tag that it does not know, so a new section needs no new
version. Every version keeps the first three bytes and the CRC, so that it is told from damage.
"""

from __future__ import annotations

import hmac
import math
import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from ...graphs.graph import Graph
from ..sections import SECTIONS

VERSION = 2

Parts = dict[int, tuple[int, bytes]]
"""For each section's tag, its digest and its news."""

_MAGIC = b"GC"
_ENVELOPE = struct.Struct("<2sB?8sB")
_BEACON = struct.Struct("<IIdddB")
_MEETING = struct.Struct("<IIIB??dII")
_PART = struct.Struct("<BIQ")
_SPARE_BYTES = 2**16
"""For the envelope and the heads, and for sections of later releases."""
_BEACON_KIND = 0
_PAYLOAD_KIND = 255
_HMAC_BYTES = 16
_CRC_BYTES = 4
_CRC_OF_SOUND_FRAMES = zlib.crc32(bytes(_CRC_BYTES))
"""Whatever ends in its own CRC-32 has this one."""
_MAX_INTENT_BYTES = 512
_MAX_ROBOT_ID = 2**31 - 1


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
    """One step of a meeting: see `meeting`."""

    kind: Kind
    sender: int
    recipient: int
    meeting: int
    step: int
    settled: bool
    """The rule has nothing to improve in the state that the digests stand for."""
    leaving: bool
    speed: float
    anchor: int
    """A vertex that the sender can reach, which tells its side of any closures."""
    tags: int
    """A bit for each section that the sender knows."""
    parts: Parts
    """A section that it knows and leaves out has the digest 0 and no news."""


class Codec:
    """Encodes frames for one graph and fleet key, and refuses all others."""

    def __init__(self, graph: Graph, key: bytes | None = None) -> None:
        self._n = graph.n
        self._fingerprint = graph.fingerprint
        self._key = key
        self._envelopes = {
            kind: _ENVELOPE.pack(_MAGIC, VERSION, key is not None, graph.fingerprint, kind)
            for kind in (_BEACON_KIND, *Kind, _PAYLOAD_KIND)
        }
        self.max_bytes = _SPARE_BYTES + sum(section.max_bytes(graph.n) for section in SECTIONS)

    def encode(self, frame: Beacon | MeetingFrame) -> bytes:
        if isinstance(frame, MeetingFrame):
            return self._close_envelope(frame.kind, _pack_meeting(frame))
        return self._close_envelope(_BEACON_KIND, _pack_beacon(frame))

    def decode(self, data: bytes) -> Beacon | MeetingFrame:
        """Raises FrameError, and nothing else, on any bytes that `encode` could not have made."""
        kind, body = self._open_envelope(data)
        try:
            if kind == _BEACON_KIND:
                return _unpack_beacon(body, self._n)
            return _unpack_meeting(_KINDS[kind], body, self._n)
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
        data = self._envelopes[kind] + body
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
        if fingerprint != self._fingerprint:
            raise FrameError("map")
        if signed != (self._key is not None):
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
    if not 0 < len(name) == name_bytes or len(intent) > _MAX_INTENT_BYTES:
        raise ValueError("a beacon's name or intent has a wrong length")
    return Beacon(sender, name.decode(), vertex, x, y, yaw, intent)


def _pack_meeting(letter: MeetingFrame) -> bytes:
    body = _MEETING.pack(
        letter.sender,
        letter.recipient,
        letter.meeting,
        letter.step,
        letter.settled,
        letter.leaving,
        letter.speed,
        letter.anchor,
        letter.tags,
    )
    for tag, (digest, news) in letter.parts.items():
        body += _PART.pack(tag, len(news), digest) + news
    return body


def _unpack_meeting(kind: Kind, body: bytes, n: int) -> MeetingFrame:
    letter = MeetingFrame(kind, *_MEETING.unpack_from(body), {})  # type: ignore[call-arg]
    if max(letter.sender, letter.recipient) > _MAX_ROBOT_ID or not 0 < letter.speed < math.inf:
        raise ValueError("a letter's ids or speed are out of range")
    if letter.anchor >= n:
        raise ValueError("a letter's sender is off the graph")
    at, size = _MEETING.size, len(body)
    while at < size:
        tag, length, digest = _PART.unpack_from(body, at)
        at += _PART.size + length
        if at > size or tag in letter.parts:
            raise ValueError("a letter's section is cut short, or comes twice")
        letter.parts[tag] = digest, body[at - length : at]
    return letter
