"""A program's place on the mesh: an endpoint, with sockets, a clock and a thread."""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable

from gossip_coverage_core.scenario import Scenario

from .endpoint import Endpoint, Message
from .session import Session
from .sockets import Sockets
from .vocabulary import Identity, Kind, Role

_TEND_PERIOD = 0.15  # s
_OF_LATE = 30.0  # s
_MAX_WAITING = 20_000  # messages


def _clock() -> float:
    """One that stood still while a laptop slept would take a recording of that time for new."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class Mesh:
    """Either `start` it, or `pump` it. Any thread may send."""

    def __init__(self, scenario: Scenario, key: bytes, identity: Identity) -> None:
        self._sockets = Sockets(scenario, listens=identity.role == Role.ROBOT)
        self._endpoint = Endpoint(key, identity, self._sockets)
        self._born, self._next_tending = _clock(), 0.0
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._waiting: deque[Message] = deque(maxlen=_MAX_WAITING)
        self._thread: threading.Thread | None = None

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
        with self._lock:
            return self._endpoint.dropped.copy()

    @property
    def advice(self) -> str:
        """For one that hears no robot."""
        dropped, hints = self.dropped, self._sockets.hints
        if dropped["version"]:
            hints.append("the fleet runs a release with another version of the mesh")
        if self.now < self._endpoint.stranger_called + _OF_LATE:
            hints.append("others call with another fleet key")
        usual = (
            "check that the nodes run, with this key, that no firewall stops UDP ports "
            f"{self._sockets.port} and {self._sockets.port + 1}, and list a robot under `peers` "
            "where the network blocks multicast"
        )
        return "; ".join([*hints, usual])

    def start(self, wake: Callable[[], None] = lambda: None) -> None:
        """A thread pumps from now on. It calls `wake` when more than beacons are there to take."""
        self._thread = threading.Thread(target=self._run, args=[wake], name="mesh", daemon=True)
        self._thread.start()

    def pump(self, timeout: float) -> bool:
        """Waits for packets, and answers them. True where more than beacons have come."""
        packets = self._sockets.receive(min(timeout, max(self._next_tending - self.now, 0.0)))
        with self._lock:
            now, endpoint = self.now, self._endpoint
            messages = [each for packet in packets for each in endpoint.receive(now, *packet)]
            if now >= self._next_tending:
                self._next_tending = now + _TEND_PERIOD
                endpoint.tend(now)
        self._waiting.extend(messages)
        return any(message.kind != Kind.BEACON for message in messages)

    def take(self) -> list[Message]:
        """All that has come since the last time."""
        if self._thread and not self._thread.is_alive() and not self._closing.is_set():
            raise RuntimeError("the mesh's thread has failed, as above")
        return [self._waiting.popleft() for _ in range(len(self._waiting))]

    def members(self, role: Role, *, quiet_too: bool = False) -> list[Session]:
        with self._lock:
            return self._endpoint.members(self.now, role, quiet_too=quiet_too)

    def send(self, to: Session, kind: Kind, data: bytes, *, surely: bool = False) -> None:
        """With `surely` it is repeated until it arrives, and keeps its order among its like."""
        with self._lock:
            self._endpoint.send(self.now, to, kind, data, surely=surely)

    def close(self) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join()
        self._endpoint.leave(self.now)
        self._sockets.close()

    def _run(self, wake: Callable[[], None]) -> None:
        while not self._closing.is_set():
            if self.pump(_TEND_PERIOD):
                wake()
