"""Reads a serialised TFMessage. To build its Python objects costs several times as much."""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from rclpy.serialization import deserialize_message

from ....ros.messages import PLAIN_CDR, seconds_of

_COUNT, _STAMP, _PLACEMENT = map(struct.Struct, ("<I", "<iI", "<7d"))
_HEAD = 4  # Bytes before the fields. Alignment is counted from there.


class Transform(NamedTuple):
    parent: str
    child: str
    stamp: float
    placement: tuple[float, ...]
    """x, y and z, and the quaternion's x, y, z and w."""


def links_in(serialised: bytes, kind: Any) -> Iterator[Transform]:
    if not serialised.startswith(PLAIN_CDR):
        yield from map(link_of, deserialize_message(serialised, kind).transforms)
        return
    fields, at = serialised[_HEAD:], _COUNT.size
    for _ in range(*_COUNT.unpack_from(fields)):
        seconds, nanoseconds = _STAMP.unpack_from(fields, at)
        parent, at = _frame(fields, at + _STAMP.size, then_align=4)
        child, at = _frame(fields, at, then_align=8)
        yield Transform(
            parent, child, seconds + nanoseconds / 1e9, _PLACEMENT.unpack_from(fields, at)
        )
        at += _PLACEMENT.size


def link_of(stamped: Any) -> Transform:
    t, q = stamped.transform.translation, stamped.transform.rotation
    parent, child = stamped.header.frame_id.lstrip("/"), stamped.child_frame_id.lstrip("/")
    return Transform(
        parent, child, seconds_of(stamped.header.stamp), (t.x, t.y, t.z, q.x, q.y, q.z, q.w)
    )


def _frame(fields: bytes, at: int, then_align: int) -> tuple[str, int]:
    """Its name, and where the next field begins."""
    start = at + _COUNT.size
    end = start + _COUNT.unpack_from(fields, at)[0]
    return fields[start : end - 1].decode(errors="replace").lstrip("/"), end + -end % then_align
