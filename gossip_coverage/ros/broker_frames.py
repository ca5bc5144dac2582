"""What a robot and the broker tell each other, inside the same envelope as all other frames."""

import math
import struct

import numpy as np

from gossip_coverage_core.agent.events import LinkUp, Solve, Solved
from gossip_coverage_core.agent.protocol.frames import Codec, FrameError
from gossip_coverage_core.rules import Split
from gossip_coverage_core.site.demand import MOST_PLACES
from gossip_coverage_core.support.arrays import Vertices

# Each starts with a letter for its kind. Two regions follow a request or a split: the first one's
# size is the last field, and every vertex takes four bytes. A request's closed edges come first.
_LINK_UP = struct.Struct("<cI")  # L, peer
_REQUEST = struct.Struct("<cIQddII")  # R, robot, request, speeds, closed edges
_SPLIT = struct.Struct("<cQiid?I")  # S, request, centres, cost, exact
_FAILED = struct.Struct("<cQ")  # F, request

# What sets φ may come before a request, in lists: W, the priorities in force, and D, the demand.
_LIST = struct.Struct("<cH")  # The letter, and how many values follow.
_LISTED = {b"W": "<u2", b"D": "<u4"}


class BrokerCodec:
    """The decoders raise FrameError, and nothing else, on any bytes."""

    def __init__(self, codec: Codec, vertex_count: int) -> None:
        self._codec = codec
        self._n = vertex_count

    def encode_request(self, robot: int, solve: Solve) -> bytes:
        sizes = len(solve.closed), len(solve.regions[0])
        fields = _REQUEST.pack(b"R", robot, solve.request, *solve.speeds, *sizes)
        closed = np.array(solve.closed, "<u4").tobytes()
        phi = _pack_list(b"W", solve.in_force) + _pack_list(b"D", solve.demand)
        return self._codec.seal(phi + fields + closed + _pack_regions(solve.regions))

    def decode_request(self, frame: bytes) -> tuple[int, Solve]:
        in_force, body = _unpack_list(b"W", self._codec.unseal(frame))
        demand, body = _unpack_list(b"D", body)
        if len(demand) > MOST_PLACES or max(demand, default=0) >= self._n:
            raise FrameError("malformed")
        if body[:1] != b"R" or len(body) < _REQUEST.size:
            raise FrameError("malformed")
        _, robot, request, speed_i, speed_j, edges, first_size = _REQUEST.unpack_from(body)
        start = _REQUEST.size + 4 * edges
        if not (0 < speed_i < math.inf and 0 < speed_j < math.inf) or len(body) < start:
            raise FrameError("malformed")
        closed = tuple(np.frombuffer(body[_REQUEST.size : start], "<u4").tolist())
        if max(closed, default=0) >= 2**31:
            raise FrameError("malformed")
        regions = self._unpack_regions(body[start:], first_size)
        return robot, Solve(request, regions, (speed_i, speed_j), closed, in_force, demand)

    def encode_event(self, event: LinkUp | Solved) -> bytes:
        if isinstance(event, LinkUp):
            return self._codec.seal(_LINK_UP.pack(b"L", event.peer))
        if (split := event.split) is None:
            return self._codec.seal(_FAILED.pack(b"F", event.request))
        first_size = len(split.regions[0])
        fields = _SPLIT.pack(
            b"S", event.request, *split.centers, split.cost, split.exact, first_size
        )
        return self._codec.seal(fields + _pack_regions(split.regions))

    def decode_event(self, frame: bytes) -> LinkUp | Solved:
        body = self._codec.unseal(frame)
        if body[:1] == b"L" and len(body) == _LINK_UP.size:
            return LinkUp(_LINK_UP.unpack(body)[1])
        if body[:1] == b"F" and len(body) == _FAILED.size:
            return Solved(_FAILED.unpack(body)[1], None)
        if body[:1] != b"S" or len(body) < _SPLIT.size:
            raise FrameError("malformed")
        _, request, center_i, center_j, cost, exact, first_size = _SPLIT.unpack_from(body)
        regions = self._unpack_regions(body[_SPLIT.size :], first_size)
        return Solved(request, Split(regions, (center_i, center_j), cost, exact))

    def _unpack_regions(self, data: bytes, first_size: int) -> tuple[Vertices, Vertices]:
        if len(data) % 4 or len(data) < 4 * first_size:
            raise FrameError("malformed")
        vertices = np.frombuffer(data, "<u4")
        if vertices.max(initial=0) >= self._n or np.unique(vertices).size < vertices.size:
            raise FrameError("malformed")
        signed = vertices.astype(np.int32)
        return np.sort(signed[:first_size]), np.sort(signed[first_size:])


def _pack_list(letter: bytes, values: tuple[int, ...]) -> bytes:
    if not values:
        return b""
    return _LIST.pack(letter, len(values)) + np.array(values, _LISTED[letter]).tobytes()


def _unpack_list(letter: bytes, body: bytes) -> tuple[tuple[int, ...], bytes]:
    """With the rest of the body."""
    if body[:1] != letter or len(body) < _LIST.size:
        return (), body
    end = _LIST.size + np.dtype(_LISTED[letter]).itemsize * _LIST.unpack_from(body)[1]
    if len(body) < end:
        raise FrameError("malformed")
    return tuple(np.frombuffer(body[_LIST.size : end], _LISTED[letter]).tolist()), body[end:]


def _pack_regions(regions: tuple[Vertices, Vertices]) -> bytes:
    return np.concatenate(regions).astype("<u4").tobytes()
