"""How old beacons were, from a recording of the Wi-Fi that is opened with the fleet's key."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, permutations

import numpy as np

from gossip_coverage.mesh import Identity, MessageKind, Role
from gossip_coverage.mesh.beacons import unpack_beacon
from gossip_coverage.mesh.packets import Cipher, Head, PacketError
from gossip_coverage.mesh.session import BODY

Packet = tuple[float, float | None, str, str, bytes]
"""When it was sent and delivered, by whom, to whom, and its bytes."""

_STEP = 0.037  # s between samples, which must not keep step with the robots' ticks
_MOVING = 0.05  # m within the second around a sample
_LEAD = 15.0  # s of a recording that only tell where robots are


def beacon_ages(packets: Sequence[Packet], key: bytes, within: float) -> np.ndarray:
    """The seconds since a moving robot sent the newest beacon that another has got.

    There is a sample for each moment and each such pair that is `within` so many metres.
    """
    trails, arrivals = _beacons_in(packets, key)
    times = np.arange(packets[0][0] + _LEAD, packets[-1][0] - 1, _STEP)

    def places(robot: str, shift: float = 0.0) -> np.ndarray:
        sent, xs, ys = np.array(trails[robot]).T
        return np.interp(times + shift, sent, xs) + 1j * np.interp(times + shift, sent, ys)

    at = {robot: places(robot) for robot in trails}
    moves = {robot: abs(places(robot, 0.5) - places(robot, -0.5)) > _MOVING for robot in trails}
    ages = []
    for by, to in permutations(trails, 2):
        delivered, sent = zip((-math.inf, -math.inf), *sorted(arrivals[by, to]), strict=True)
        newest = list(accumulate(sent, max))
        for time in times[moves[by] & (abs(at[by] - at[to]) <= within)].tolist():
            ages.append(time - newest[bisect_right(delivered, time) - 1])
    return np.array(ages)


def _beacons_in(packets: Sequence[Packet], key: bytes) -> tuple[dict, dict]:
    lives = {by: Head.of(data).life for _, _, by, _, data in packets}
    ciphers = {pair: Cipher(key, *map(lives.get, pair)) for pair in permutations(lives, 2)}
    trails, arrivals = defaultdict(list), defaultdict(list)
    for sent, delivered, by, to, data in packets:
        try:
            body = ciphers[by, to].open(data)
        except (KeyError, PacketError):  # A hello.
            continue
        if BODY.unpack_from(body)[1] == MessageKind.BEACON:
            beacon = unpack_beacon(Identity(Role.ROBOT, b""), body[BODY.size :], 2**32)
            trails[by].append((sent, beacon.x, beacon.y))
            arrivals[by, to] += [(delivered, sent)] if delivered else []
    return trails, arrivals
