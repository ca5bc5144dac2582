"""A program's place on the mesh: an endpoint, with sockets and a clock."""

import time
from collections import Counter

from gossip_coverage_core.scenario import Robot, Scenario

from .endpoint import Endpoint, Message
from .session import Session
from .sockets import Sockets
from .vocabulary import Identity, MessageKind, Role

_TEND_PERIOD = 0.15  # s


def _clock() -> float:
    """One that stood still while a laptop slept would take a recording of that time for new."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class Mesh:
    """It has no thread. It calls, answers and repeats in `receive`, so call that often."""

    def __init__(self, scenario: Scenario, key: bytes | None, member: Robot | Role) -> None:
        assert key, "a scenario with a mesh has a key"
        self._key, graph = key, scenario.graph.fingerprint
        if isinstance(member, Role):
            identity = Identity(member, graph)
        else:
            identity = Identity(Role.ROBOT, graph, member.name, member.id)
        self._sockets = Sockets(scenario, listens=identity.role == Role.ROBOT)
        self._start(identity)

    def _start(self, identity: Identity) -> None:
        self._identity, self._endpoint = identity, Endpoint(self._key, identity, self._sockets)
        self._born, self._next_tending = _clock(), 0.0

    def renumber(self, robot: int) -> None:
        """The others know a member's id for life, so with a new one it starts again."""
        self._start(self._identity._replace(robot=robot))

    @property
    def now(self) -> float:
        """Seconds of real time, on the clock of `Message.sent`."""
        return _clock() - self._born

    @property
    def interval(self) -> float:
        """Seconds between two signs of life from one robot to another, at most."""
        return self._endpoint.interval

    @property
    def dropped(self) -> Counter[str]:
        """Packets, by reason."""
        return self._endpoint.dropped

    @property
    def strangers(self) -> list[str]:
        """The addresses of the machines that keep calling with another key."""
        return self._endpoint.strangers.hosts(self.now, self._sockets.port)

    @property
    def advice(self) -> str:
        """For one that hears no robot."""
        dropped, hints = self.dropped, self._sockets.hints
        if dropped["version"]:
            hints.append("the fleet runs a release with another version of the mesh")
        if self._endpoint.strangers.have_called(self.now):
            hints.append("others call with another fleet key")
        usual = (
            "check that the nodes run, with this key, that no firewall stops UDP ports "
            f"{self._sockets.port} and {self._sockets.port + 1}, and list a robot under `peers` "
            "where the network blocks multicast"
        )
        return "; ".join([*hints, usual])

    def receive(self, timeout: float = 0.0) -> list[Message]:
        """All that has come since the last time. It waits for `timeout` seconds at most."""
        packets = self._sockets.receive(min(timeout, max(self._next_tending - self.now, 0.0)))
        now, endpoint = self.now, self._endpoint
        messages = [each for packet in packets for each in endpoint.receive(now, *packet)]
        if now >= self._next_tending:
            self._next_tending = now + _TEND_PERIOD
            endpoint.tend(now)
        return messages

    def members(self, role: Role, *, quiet_too: bool = False) -> list[Session]:
        return self._endpoint.members(self.now, role, quiet_too=quiet_too)

    def send(self, to: Session, kind: MessageKind, data: bytes, *, surely: bool = False) -> None:
        """With `surely` it is repeated until it arrives, and keeps its order among its like."""
        self._endpoint.send(self.now, to, kind, data, surely=surely)

    def send_to_all(
        self, role: Role, kind: MessageKind, data: bytes, *, surely: bool = False
    ) -> None:
        for member in self.members(role):
            self.send(member, kind, data, surely=surely)

    def close(self) -> None:
        self._endpoint.leave(self.now)
        self._sockets.close()
