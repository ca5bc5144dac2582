"""Who is on a mesh, and what they say to each other."""

import struct
from enum import IntEnum
from typing import NamedTuple

VERSION = 1
"""Of all that follows a packet's head."""

_IDENTITY = struct.Struct("<BI8s")


class Role(IntEnum):
    ROBOT = 0
    MONITOR = 1
    COMMAND = 2
    """It asks for something, reads the robots' status, and is gone."""
    FOLLOWER = 3
    """It hears only which editions the robots run."""


class MessageKind(IntEnum):
    """The kind of a message. One that a member does not know is skipped."""

    # The link's own.
    ALIVE = 0
    WHO_ARE_YOU = 1
    I_AM = 2
    WHO_ELSE = 3
    THESE_TOO = 4
    GOODBYE = 5
    CHUNK = 6
    ACK = 7

    JOINED = 16
    """Never sent. The link says that the sender has become a member."""
    FRAME = 17
    BEACON = 18
    STATUS = 19
    REPORT = 20
    REQUEST = 21
    TASK = 22
    CONFIRMED = 23
    """To monitors: the kind and the bytes of a request or a task that a robot has heard."""
    EDITION = 24


class Identity(NamedTuple):
    role: Role
    graph: bytes
    """The fingerprint."""
    name: str = ""
    robot: int = 0
    """A robot's id."""

    def encode(self) -> bytes:
        return _IDENTITY.pack(self.role, self.robot, self.graph) + self.name.encode()

    @classmethod
    def decode(cls, data: bytes) -> "Identity":
        role, robot, graph = _IDENTITY.unpack_from(data)
        return cls(Role(role), graph, data[_IDENTITY.size :].decode(), robot)
