"""The bytes of a datagram, and their encryption.

    head    is it a hello (1), the sender's life (8), its clock in microseconds (7, little-endian)
    body    ChaCha20-Poly1305, which also signs the head. The clock is the nonce.

A life is drawn at random for each start of a program. The cipher's key comes by HKDF-SHA256 from
the fleet key and the lives of both ends, so a packet means nothing to any other member, or to the
same one after a restart. A hello is for anyone. Every version keeps this much, and the first two
bytes of a hello's body, so that another version is told from another fleet.
"""

from typing import Literal, NamedTuple

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

LIFE_BYTES = 8
ANYONE = bytes(LIFE_BYTES)
MAX_DATA = 1150
"""Bytes in one packet. With all heads, that passes a tunnel's MTU of 1280 in one piece."""

_STAMP_BYTES, _NONCE_BYTES, _TAG_BYTES = 7, 12, 16
_HEAD_BYTES = 1 + LIFE_BYTES + _STAMP_BYTES


class PacketError(Exception):
    """A packet to drop. Without its key, a damaged one cannot be told from another fleet's."""

    def __init__(self, reason: Literal["foreign", "replayed", "version", "malformed"]) -> None:
        super().__init__(reason)
        self.reason = reason


class Head(NamedTuple):
    is_hello: bool
    life: bytes
    stamp: int

    @classmethod
    def of(cls, packet: bytes) -> "Head":
        if len(packet) < _HEAD_BYTES + _TAG_BYTES:
            raise PacketError("foreign")
        stamp = int.from_bytes(packet[1 + LIFE_BYTES : _HEAD_BYTES], "little")
        return cls(bool(packet[0]), packet[1 : 1 + LIFE_BYTES], stamp)


class Cipher:
    """For the packets from one life to another."""

    def __init__(self, fleet_key: bytes, sender: bytes, recipient: bytes) -> None:
        derivation = HKDF(SHA256(), 32, salt=sender + recipient, info=b"gossip_coverage mesh")
        self._cipher = ChaCha20Poly1305(derivation.derive(fleet_key))
        self._start = bytes([recipient == ANYONE]) + sender

    def seal(self, stamp: int, body: bytes) -> bytes:
        """A life must never use a stamp twice."""
        head = self._start + stamp.to_bytes(_STAMP_BYTES, "little")
        return head + self._cipher.encrypt(head[-_NONCE_BYTES:], body, head)

    def open(self, packet: bytes) -> bytes:
        head = packet[:_HEAD_BYTES]
        try:
            return self._cipher.decrypt(head[-_NONCE_BYTES:], packet[_HEAD_BYTES:], head)
        except InvalidTag:
            raise PacketError("foreign") from None
