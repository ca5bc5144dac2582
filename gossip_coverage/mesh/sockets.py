"""A member's UDP sockets, and the places where it calls for the fleet. IPv4 only."""

import contextlib
import select
import socket
import struct
import threading
from collections.abc import Iterator

from gossip_coverage_core.scenario import Scenario

from .session import Address

GROUP = "239.255.73.70"
"""Hellos go here, to the port after the scenario's."""

_LOOPBACK, _LOCALHOST, _ANY = "lo", "127.0.0.1", "0.0.0.0"
_LOOK_UP_PERIOD = 10.0  # s
_AT_ONCE = 1024  # packets from one socket, so that a flood holds nothing else up


class Sockets:
    """A network that is down is no error here: its packets are lost."""

    def __init__(self, scenario: Scenario, *, listens: bool) -> None:
        """One that `listens` hears the calls of others. Any other only makes its own."""
        self.port = scenario.port
        self._interfaces, self._peers = scenario.interfaces, scenario.peers
        host = _LOCALHOST if self._interfaces == (_LOOPBACK,) else _ANY
        self._own = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._own.bind((host, self.port if listens else 0))
        except OSError:  # Another robot on this machine has the port, and will tell of this one.
            self._own.bind((host, 0))
        self._group = self._open_group() if listens else None
        self._sockets = [each for each in (self._own, self._group) if each]
        self._poll = select.poll()
        for each in self._sockets:
            each.setblocking(False)
            self._poll.register(each, select.POLLIN)
        self._addresses: dict[str, Address] = {}
        self._closed = threading.Event()
        if self._peers:
            threading.Thread(target=self._look_up_peers, name="peers", daemon=True).start()

    @property
    def hints(self) -> list[str]:
        """What may keep the fleet from being found."""
        present = {name for _, name in socket.if_nameindex()}
        hints = [
            f"there is no interface {name}" for name in self._interfaces if name not in present
        ]
        unknown = [peer for peer in self._peers if peer not in self._addresses]
        return hints + [f"no address is known for {', '.join(unknown[:3])}"] * bool(unknown)

    def send(self, packet: bytes, address: Address) -> None:
        with contextlib.suppress(OSError):
            self._own.sendto(packet, address)

    def call_out(self, packet: bytes) -> None:
        """Interfaces come and go, so they are listed and joined anew each time."""
        for request in self._group_requests():
            with contextlib.suppress(OSError):
                if self._group:
                    self._group.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            with contextlib.suppress(OSError):
                self._own.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, request)
                self._own.sendto(packet, (GROUP, self.port + 1))
        for address in {*self._addresses.copy().values()}:
            self.send(packet, address)

    def receive(self, timeout: float) -> list[tuple[bytes, Address]]:
        ready = {number for number, _ in self._poll.poll(1000 * timeout)}
        packets = []
        for each in self._sockets:
            with contextlib.suppress(OSError):
                for _ in range(_AT_ONCE if each.fileno() in ready else 0):
                    packets.append(each.recvfrom(2048))
        return packets

    def close(self) -> None:
        self._closed.set()
        for each in self._sockets:
            each.close()

    def _open_group(self) -> socket.socket:
        group = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        group.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            group.bind((GROUP, self.port + 1))
        except OSError as error:
            group.close()
            self._own.close()
            raise OSError(
                f"the mesh cannot use UDP port {self.port + 1} ({error.strerror}): "
                "give the scenario another `port`"
            ) from None
        return group

    def _group_requests(self) -> Iterator[bytes]:
        """Linux's `ip_mreqn` for each. Loopback is always one, for programs on this machine."""
        for index, name in socket.if_nameindex():
            if name in (*self._interfaces, _LOOPBACK) or not self._interfaces:
                source = _LOCALHOST if name == _LOOPBACK else _ANY
                yield socket.inet_aton(GROUP) + socket.inet_aton(source) + struct.pack("i", index)

    def _look_up_peers(self) -> None:
        """On a thread of its own, as a name server may take many seconds. Numbers take none."""
        peers = sorted(self._peers, key=lambda peer: not peer[0].isdigit())
        while not self._closed.is_set():
            for peer in peers:
                host, _, port = peer.partition(":")
                with contextlib.suppress(OSError, UnicodeError):
                    self._addresses[peer] = socket.gethostbyname(host), int(port or self.port)
            self._closed.wait(_LOOK_UP_PERIOD)
