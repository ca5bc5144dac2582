"""What is said of editions, and its bytes.

A message is sealed as a frame is, and can be opened on any graph. It names robots, and has no ids.

    head     purpose (2), newcomer?, the number and digest of what it runs, length of names
    names    the sender, the recipient and, with no key, the sender's robots, with spaces between
    edition  in an offer, and in the answer to a question
"""

import re
import struct
from collections import Counter
from enum import Enum
from typing import NamedTuple

from gossip_coverage_core.agent.protocol.frames import ENVELOPE_BYTES, Codec, FrameError
from gossip_coverage_core.scenario import MAX_EDITION_BYTES, Edition, Scenario

_HEAD = struct.Struct("<2s?I8sI")
_NAMES = re.compile(rb"[\w ]*")
_MAX_BYTES = 2 * MAX_EDITION_BYTES
_CALL_PERIOD = 10.0  # s of real time
_CALLS = 1.0  # a second from the whole fleet, at most


class Purpose(bytes, Enum):
    RUNS = b"ER"
    """A robot names its edition, to all."""
    ASK = b"EA"
    """One that is no robot asks all for a `RUNS`, or the recipient for an `ANSWER`."""
    ANSWER = b"EE"
    OFFER = b"EO"
    """The recipient is to take the edition up."""


class Speaker(NamedTuple):
    """Who sends or hears a message."""

    graph: bytes
    robots: frozenset[str]
    name: str = ""
    """Only robots have one."""
    is_newcomer: bool = False


class EditionMessage(NamedTuple):
    purpose: Purpose
    sender: Speaker
    recipient: str = ""
    """Empty for all."""
    number: int = 0
    digest: str = ""
    """These two are of the edition that the sender runs."""
    edition: Edition | None = None


def speaker_of(scenario: Scenario, name: str = "") -> Speaker:
    robots = frozenset(robot.name for robot in (*scenario.robots, *scenario.removed))
    return Speaker(scenario.graph.fingerprint, robots, name)


def call_period(speaker: Speaker) -> float:
    """Seconds of real time between two `RUNS` of one robot, at most."""
    return max(_CALL_PERIOD, len(speaker.robots) / _CALLS)


class EditionCodec:
    def __init__(self, codec: Codec, dropped: Counter[str]) -> None:
        self._codec, self._dropped = codec, dropped

    def are_one_fleet(self, one: Speaker, other: Speaker) -> bool:
        """With no key to tell fleets apart, two must share a graph and a robot's name.

        Neither is enough: default names are common, and so is a second fleet on one floor. Only a
        newcomer, which has no fleet of its own, gets by with either.
        """
        shared = one.graph == other.graph, not one.robots.isdisjoint(other.robots)
        is_enough = any if one.is_newcomer or other.is_newcomer else all
        return self._codec.is_signed or is_enough(shared)

    def encode(self, message: EditionMessage) -> bytes:
        sender, digest = message.sender, bytes.fromhex(message.digest)
        robots = () if self._codec.is_signed else sorted(sender.robots)
        names = " ".join([sender.name, message.recipient, *robots]).encode()
        head = _HEAD.pack(message.purpose, sender.is_newcomer, message.number, digest, len(names))
        edition = message.edition.to_bytes() if message.edition else b""
        return self._codec.seal(head + names + edition)

    def decode(self, data: bytes) -> EditionMessage | None:
        """None for one that is dropped. A question with the wrong key is no fault of the hearer."""
        try:
            return self._open(data)
        except FrameError as error:
            if not data.startswith(Purpose.ASK, ENVELOPE_BYTES):
                self._dropped[error.reason] += 1
            return None

    def _open(self, data: bytes) -> EditionMessage:
        if len(data) > _MAX_BYTES:
            raise FrameError("size")
        codec = self._codec.for_frame(data)
        body = codec.unseal(data)
        try:
            letters, is_newcomer, number, digest, length = _HEAD.unpack_from(body)
            purpose, end = Purpose(letters), _HEAD.size + length
            if not _NAMES.fullmatch(names := body[_HEAD.size : end]):
                raise ValueError("these are no robots' names")
            name, recipient, *robots = names.decode().split(" ")
            edition = (
                Edition.from_bytes(body[end:])
                if purpose in (Purpose.ANSWER, Purpose.OFFER)
                else None
            )
        except (ValueError, struct.error) as error:
            raise FrameError("malformed") from error
        sender = Speaker(codec.fingerprint, frozenset(robots), name, is_newcomer)
        return EditionMessage(purpose, sender, recipient, number, digest.hex(), edition)
