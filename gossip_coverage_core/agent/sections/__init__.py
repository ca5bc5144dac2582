"""The kinds of state that robots share, one to a file, behind the interface in `section`."""

from typing import Any

from ...features.charging.reservations import Reservations
from ...features.checkpoints.last_visits import LastVisits
from ...features.closures.observed import ObservedClosures
from ...features.closures.ordered import OrderedClosures
from ...features.patrol.appointments import Appointments
from ...features.patrol.introductions import Introductions
from ...features.patrol.last_seen import LastSeen
from ...features.rebalancing.sections import Bids, Posts
from ...features.tasks.known_tasks import KnownTasks
from ..ownership.ledger import Ledger
from ..ownership.takeover_flag import TakeoverFlag
from ..protocol.section import Section

SECTIONS: tuple[type[Section[Any]], ...] = (
    Ledger,
    KnownTasks,
    TakeoverFlag,
    ObservedClosures,
    OrderedClosures,
    Reservations,
    LastVisits,
    LastSeen,
    Appointments,
    Introductions,
    Posts,
    Bids,
)
"""Every kind. The frames and the state file go by this list."""

__all__ = [
    "SECTIONS",
    "Appointments",
    "Bids",
    "Introductions",
    "KnownTasks",
    "LastSeen",
    "LastVisits",
    "Ledger",
    "ObservedClosures",
    "OrderedClosures",
    "Posts",
    "Reservations",
    "Section",
    "TakeoverFlag",
]
