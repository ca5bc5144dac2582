"""Messages of any size that arrive whole, once and in order, or else not at all.

A message is cut into numbered chunks, and each is repeated until it is acknowledged. A chunk also
names the first one that its sender still holds, so the recipient waits for none that was given up.
Each message follows its length, so that short ones which wait for their turn can share a chunk.
"""

import itertools
import math
import struct
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from .packets import MAX_DATA

WINDOW = 32
"""Chunks on their way at once."""
MAX_BYTES = 2**24
"""Of all that waits for one member, and so of one message."""

_REPEAT = 0.4  # s. A node reads its socket ten times a second, so an answer takes a while.
_SHARED_FOR = 1.0  # s. Messages in one chunk expire together, with the first.
_CHUNK = struct.Struct("<QB??")
"""Its number, how far back the first one is, and whether it begins and ends a message."""
_LENGTH = struct.Struct("<I")
_ACK = struct.Struct("<Q")
_SIZE = MAX_DATA - _CHUNK.size


@dataclass(slots=True)
class _Chunk:
    number: int
    begins: bool
    ends: bool
    data: bytes
    expires: float
    sent: float = -math.inf
    arrived: bool = False

    def has_room_for(self, message: bytes, expires: float) -> bool:
        is_open = self.begins and self.sent == -math.inf and expires < self.expires + _SHARED_FOR
        return is_open and len(self.data) + len(message) <= _SIZE


class Outbox:
    def __init__(self, first: int) -> None:
        """`first` must be above the numbers of any earlier outbox for the same member."""
        self._numbers = itertools.count(first)
        self._chunks: deque[_Chunk] = deque()
        self._last = b""

    def __bool__(self) -> bool:
        return bool(self._chunks)

    def put(self, message: bytes, expires: float) -> bool:
        """False where there is no room. A repeat of what is still on its way adds nothing."""
        if self._chunks and message == self._last:
            return True
        if len(self._chunks) * _SIZE + len(message) > MAX_BYTES:
            return False
        self._last, message = message, _LENGTH.pack(len(message)) + message
        if self._chunks and (last := self._chunks[-1]).has_room_for(message, expires):
            last.data += message
            return True
        for at in range(0, len(message), _SIZE):
            begins, ends, data = at == 0, at + _SIZE >= len(message), message[at : at + _SIZE]
            self._chunks.append(_Chunk(next(self._numbers), begins, ends, data, expires))
        return True

    def due(self, now: float, window: int = WINDOW) -> list[bytes]:
        """The chunks to send now."""
        chunks, due = self._chunks, []
        while chunks and (chunks[0].arrived or chunks[0].expires < now):
            chunks.popleft()
        for back, chunk in enumerate(itertools.islice(chunks, window)):
            if not chunk.arrived and now >= chunk.sent + _REPEAT:
                chunk.sent = now
                due.append(_CHUNK.pack(chunk.number, back, chunk.begins, chunk.ends) + chunk.data)
        return due

    def acknowledge(self, ack: bytes) -> None:
        (number,) = _ACK.unpack(ack)
        for chunk in itertools.islice(self._chunks, WINDOW):
            chunk.arrived |= chunk.number == number


class Inbox:
    def __init__(self) -> None:
        self._next = 0
        self._early: dict[int, tuple[bool, bool, bytes]] = {}
        self._begun: bytearray | None = None

    def take(self, chunk: bytes) -> tuple[bytes, list[bytes]]:
        """The acknowledgement, and the messages that are now whole."""
        number, back, begins, ends = _CHUNK.unpack_from(chunk)
        if number >= self._next:
            self._early[number] = begins, ends, chunk[_CHUNK.size :]
        messages: list[bytes] = []
        for held in sorted(self._early):
            if held > max(self._next, number - back):
                break
            messages += _split(self._append(held) or b"")
        return _ACK.pack(number), messages

    def _append(self, number: int) -> bytes | None:
        begins, ends, data = self._early.pop(number)
        if begins:
            self._begun = bytearray()
        elif number != self._next or len(self._begun or b"") > MAX_BYTES:
            self._begun = None
        self._next = number + 1
        if self._begun is None:
            return None
        self._begun += data
        if not ends:
            return None
        message, self._begun = bytes(self._begun), None
        return message


def _split(data: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(data):
        start = at + _LENGTH.size
        at = start + _LENGTH.unpack_from(data, at)[0]
        if start < at <= len(data):
            yield data[start:at]
