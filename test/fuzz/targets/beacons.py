"""Beacons, and on into the traffic rules of two robots that drive past their sender.

An input is the bodies of up to three beacons, which come a second apart.
"""

from functools import cache

import numpy as np
from kinematic_fleet import Fleet, floor_of

from gossip_coverage.mesh.beacons import BeaconSchedule
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec, FrameError
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Peer
from gossip_coverage_core.traffic.intent import DrivingState, Intent

from .mutation import mutate_bytes as mutate  # noqa: F401

_NEXT = b"next"
_ENVELOPE, _CHECKSUM = 13, 4  # bytes around the body
_DRAWING = """
    #########
    #a......#
    #.b...A.#
    #......D#
    #########
"""


def seeds():
    codec, path = Codec(_site()[0]), np.array([[2.1, 1.5], [1.2, 1.7]])
    intents = [Intent(state, 9, path, 0.1, docking=state == 4).encoded for state in DrivingState]
    beacons = [Beacon(7, "cy", 3, 2.1, 1.5, 3.0, intent) for intent in intents]
    bodies = [codec.encode(beacon)[_ENVELOPE:-_CHECKSUM] for beacon in beacons]
    return [*bodies, _NEXT.join(bodies[2:])]


def run(data):
    codec = Codec(_site()[0])
    try:
        beacons = [codec.decode(codec._close_envelope(0, body)) for body in data.split(_NEXT)[:3]]
    except FrameError:
        return False
    fleet = Fleet(_site(), "ab", seed=0, loss=0.0)
    fleet.put_dock("D", 0.0)
    fleet.send(a="A")
    fleet.wait(0.4)
    for beacon in beacons:
        _hear_on_a_mesh(beacon)
        pose = Pose(beacon.x, beacon.y, beacon.yaw)
        for body in fleet.bodies.values():
            body.peers[beacon.sender] = Peer(beacon.name, pose, beacon.intent, fleet.now, 0.5)
        fleet.wait(1.0)
    fleet.now += 10.0  # The sender has fallen silent.
    fleet.wait(0.3)
    return True


def _hear_on_a_mesh(beacon):
    schedule = BeaconSchedule(speed=0.4)
    schedule.keep(["cy"])
    schedule.hear(0.0, "cy", beacon)
    for now, state in enumerate((DrivingState.IDLE, DrivingState.DRIVING)):
        own = Beacon(0, "ada", 0, 9.0, 9.0, 0.0, Intent(state).encoded)
        schedule.due(now / 10, own, at_rest=1.0, slowest=1.0)


@cache
def _site():
    return floor_of(_DRAWING)
