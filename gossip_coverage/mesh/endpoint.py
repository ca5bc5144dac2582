"""One member of a mesh: whom it knows, and the packets that it trades with them. It has no clock.

A member calls out with a hello. Who hears that introduces itself, and the caller answers in kind.
Only those answers can be told from a recording, so a hello alone makes no member. Members also ask
each other whom else they know, so that to reach one is to reach all.
"""

import math
import random
import secrets
import socket
import struct
from collections import Counter
from typing import NamedTuple, Protocol

from .packets import ANYONE, LIFE_BYTES, MAX_DATA, Cipher, Head, PacketError
from .session import LIFETIME, Address, Session
from .strangers import Strangers
from .stream import WINDOW
from .vocabulary import VERSION, Identity, MessageKind, Role

# Seconds.
_EAGER_FOR, _EAGER_PERIOD = 3.0, 0.25  # after the start, and between hellos meanwhile
_KEPT_FOR_ROBOTS = 10.0  # in an outbox. A frame or a request is soon out of date.
_KEPT_FOR_OTHERS = 600.0
_FORGOTTEN_AFTER = 4 * LIFETIME  # by when none of a session's packets could be taken again

_SIGNS_OF_LIFE = 8.0  # a second from one robot, to all others together
_MISSED = 5  # signs of life, after which a member is quiet
_HELLO = struct.Struct("<B?")
"""The version, and whether it answers a hello of another version."""
_MEMBER = struct.Struct(f"<{LIFE_BYTES}s4sH")


class Network(Protocol):
    port: int
    """On which robots listen."""

    def send(self, packet: bytes, address: Address) -> None: ...

    def call_out(self, packet: bytes) -> None:
        """To wherever the fleet may be."""


class Message(NamedTuple):
    session: Session
    sender: Identity
    kind: int
    data: bytes = b""
    sent: float = 0.0
    """On the recipient's clock, but for the time that even the fastest packet takes."""


class Endpoint:
    """`now` is the seconds since it was made."""

    def __init__(self, key: bytes, identity: Identity, network: Network) -> None:
        self._key, self._identity, self._network = key, identity, network
        self._life = secrets.token_bytes(LIFE_BYTES)
        self._to_anyone = Cipher(key, self._life, ANYONE)
        self._sessions: dict[bytes, Session] = {}
        self._stamp = 0
        self._next_hello = 0.0
        self._rng = random.Random()
        self.interval = 1.0
        """Seconds between two signs of life from one robot to another, at most."""
        self.strangers = Strangers()
        self.dropped: Counter[str] = Counter()

    def members(self, now: float, role: Role, *, quiet_too: bool = False) -> list[Session]:
        return [
            each
            for each in self._sessions.values()
            if each.identity and each.identity.role == role
            if quiet_too or not self._is_quiet(now, each)
        ]

    def send(
        self, now: float, to: Session, kind: MessageKind, data: bytes = b"", *, surely: bool = False
    ) -> None:
        """It is repeated until it arrives if `surely`, or if it takes several packets."""
        if not surely and len(data) <= MAX_DATA:
            self._send(now, to, kind, data)
            return
        to_robot = to.identity and to.identity.role == Role.ROBOT
        expires = now + (_KEPT_FOR_ROBOTS if to_robot else _KEPT_FOR_OTHERS)
        if not to.outbox.put(bytes([kind]) + data, expires):
            self.dropped["backlog"] += 1
        self._flush(now, to)

    def receive(self, now: float, packet: bytes, source: Address) -> list[Message]:
        try:
            head = Head.of(packet)
            if head.life == self._life:
                return []
            if head.is_hello:
                self._on_hello(now, head, packet, source)
                return []
            return self._on_packet(now, head, packet, source)
        except PacketError as error:
            self.dropped[error.reason] += 1
        except (struct.error, ValueError):
            self.dropped["malformed"] += 1
        return []

    def tend(self, now: float) -> None:
        """To be called several times a second."""
        for session in self._sessions.values():
            if session.outbox:
                self._flush(now, session)
            if self._is_member(session) and now > session.spoken_to + self._interval(session):
                self._send(now, session, MessageKind.ALIVE)
        if now >= self._next_hello:
            self._forget(now)
            self._look_around(now)

    def leave(self, now: float) -> None:
        """A robot says nothing, so that the others go on calling its address."""
        if self._identity.role != Role.ROBOT:
            for session in self.members(now, Role.ROBOT):
                self._send(now, session, MessageKind.GOODBYE)

    def _on_hello(self, now: float, head: Head, packet: bytes, source: Address) -> None:
        try:
            body = Cipher(self._key, head.life, ANYONE).open(packet)
        except PacketError:
            if head.life not in self._sessions:
                self.strangers.hear(now, head.life, source)
            raise
        version, is_answer = _HELLO.unpack_from(body)
        if version != VERSION:
            if not is_answer:
                self._network.send(self._hello(now, is_answer=True), source)
            raise PacketError("version")
        session = self._session(now, head, source)
        session.read_clock(now, head.stamp)
        if not session.has_left and (not session.identity or self._is_quiet(now, session)):
            self._send(now, session, MessageKind.WHO_ARE_YOU, self._identity.encode(), source)

    def _on_packet(self, now: float, head: Head, packet: bytes, source: Address) -> list[Message]:
        session = self._session(now, head, source)
        kind, data, delay, overtaken = session.open(now, head, packet, source)
        self._sessions[head.life] = session
        if kind == MessageKind.GOODBYE or session.has_left:
            session.identity, session.has_left = None, True
        elif kind in (MessageKind.WHO_ARE_YOU, MessageKind.I_AM):
            return self._on_introduction(now, session, kind, Identity.decode(data))
        elif not (sender := session.identity):
            self._send(now, session, MessageKind.WHO_ARE_YOU, self._identity.encode())
        elif not (overtaken and kind == MessageKind.BEACON):
            whole = self._unpack(now, session, kind, data)
            return [Message(session, sender, *each, now - delay) for each in whole]
        return []

    def _on_introduction(
        self, now: float, session: Session, kind: int, identity: Identity
    ) -> list[Message]:
        if kind == MessageKind.WHO_ARE_YOU:
            self._send(now, session, MessageKind.I_AM, self._identity.encode())
        is_new, session.identity = session.identity is None, identity
        return [Message(session, identity, MessageKind.JOINED)] if is_new else []

    def _unpack(
        self, now: float, session: Session, kind: int, data: bytes
    ) -> list[tuple[int, bytes]]:
        """Deals with the link's own packets, and returns the kind and the bytes of all else."""
        if kind >= MessageKind.JOINED:
            return [(kind, data)]
        if kind == MessageKind.CHUNK:
            ack, messages = session.inbox.take(data)
            self._send(now, session, MessageKind.ACK, ack)
            return [(message[0], message[1:]) for message in messages]
        if kind == MessageKind.ACK:
            session.outbox.acknowledge(data)
            self._flush(now, session)
        elif kind == MessageKind.WHO_ELSE:
            self._name_members(now, session)
        elif kind == MessageKind.THESE_TOO:
            self._greet(now, session, data)
        return []

    def _look_around(self, now: float) -> None:
        """A robot that has fallen quiet may have started again, and then listens on the port."""
        robots = self.members(now, Role.ROBOT, quiet_too=True)
        heard = self.members(now, Role.ROBOT)
        self.interval = max(1.0, len(robots) / _SIGNS_OF_LIFE)
        period = _EAGER_PERIOD if now < _EAGER_FOR else max(1.0, 2 * len(heard) / _SIGNS_OF_LIFE)
        self._next_hello = now + period * self._rng.uniform(0.75, 1.25)
        hello, known = self._hello(now), {each.address for each in heard}
        self._network.call_out(hello)
        for address in {(each.address[0], self._network.port) for each in robots} - known:
            self._network.send(hello, address)
        if heard:
            self._send(now, self._rng.choice(heard), MessageKind.WHO_ELSE)

    def _name_members(self, now: float, to: Session) -> None:
        members = self.members(now, Role.ROBOT)
        if to.identity and to.identity.role == Role.ROBOT:
            members += self.members(now, Role.MONITOR)
        names = [
            _MEMBER.pack(each.life, socket.inet_aton(each.address[0]), each.address[1])
            for each in members
        ]
        most = MAX_DATA // _MEMBER.size
        for at in range(0, len(names), most):
            self._send(now, to, MessageKind.THESE_TOO, b"".join(names[at : at + most]))

    def _greet(self, now: float, named_by: Session, names: bytes) -> None:
        """One that it reaches on loopback is on its machine."""
        hello = self._hello(now)
        for life, packed, port in _MEMBER.iter_unpack(names):
            known, host = self._sessions.get(life), socket.inet_ntoa(packed)
            if life != self._life and (not known or self._is_quiet(now, known)):
                host = named_by.address[0] if host.startswith("127.") else host
                self._network.send(hello, (host, port))

    def _forget(self, now: float) -> None:
        """A robot's last life is kept for good, as its address may be the only way back."""
        robots = sorted(self.members(now, Role.ROBOT, quiet_too=True), key=lambda s: s.heard)
        last_lives = {each.identity.name: each for each in robots if each.identity}.values()
        for life, session in list(self._sessions.items()):
            is_monitor = session.identity and session.identity.role == Role.MONITOR
            patience = _KEPT_FOR_OTHERS if is_monitor else _FORGOTTEN_AFTER
            if now > session.heard + patience and session not in last_lives:
                del self._sessions[life]

    def _session(self, now: float, head: Head, source: Address) -> Session:
        """A new one is kept only once it has had a packet that is no recording."""
        known = self._sessions.get(head.life)
        return known or Session(self._key, self._life, head.life, source, now)

    def _is_member(self, session: Session) -> bool:
        """Of those that have business with each other: one of the two is a robot."""
        return bool(session.identity and Role.ROBOT in (session.identity.role, self._identity.role))

    def _interval(self, session: Session) -> float:
        are_robots = session.identity and session.identity.role == self._identity.role == Role.ROBOT
        return self.interval if are_robots else 1.0

    def _is_quiet(self, now: float, session: Session) -> bool:
        return now > session.heard + _MISSED * self._interval(session)

    def _flush(self, now: float, session: Session) -> None:
        window = 0 if self._is_quiet(now, session) else WINDOW
        for chunk in session.outbox.due(now, window):
            self._send(now, session, MessageKind.CHUNK, chunk)

    def _send(
        self,
        now: float,
        to: Session,
        kind: MessageKind,
        data: bytes = b"",
        address: Address | None = None,
    ) -> None:
        self._network.send(to.seal(now, self._new_stamp(now), kind, data), address or to.address)

    def _hello(self, now: float, *, is_answer: bool = False) -> bytes:
        return self._to_anyone.seal(self._new_stamp(now), _HELLO.pack(VERSION, is_answer))

    def _new_stamp(self, now: float) -> int:
        self._stamp = max(self._stamp + 1, math.floor(now * 1e6))
        return self._stamp
