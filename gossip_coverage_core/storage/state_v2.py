"""The migration from version 2 of the state file, in which reservations numbered the docks."""

import struct
from collections.abc import Sequence

from ..features.charging.reservations import (
    Phase,
    Reservation,
    ReservationKey,
    Reservations,
    dock_key,
)
from ..scenario import Dock

_RESERVATION = struct.Struct("<I?IBHBdd")


def sections_of_version_2(stored: dict[str, bytes], docks: Sequence[Dock]) -> dict[str, bytes]:
    """A number is read by today's list. One that lies past its end stands for an unknown dock."""
    if Reservations.name not in stored:
        return stored
    keys, news = dict(enumerate(map(dock_key, docks))), {}
    for robot, is_warning, *fields in _RESERVATION.iter_unpack(stored[Reservations.name]):
        serial, phase, dock, *rest = fields
        reservation = Reservation(serial, Phase(phase), keys.get(dock, dock), *rest)
        news[ReservationKey(robot, is_warning)] = reservation
    return {**stored, Reservations.name: Reservations.encode(news)}
