"""The kinds of state that robots share, one to a file, behind the interface in `section`."""

from typing import Any

from ...features.charging.reservations import Bookings
from ...features.checkpoints.last_visits import Rounds
from ...features.closures.observed import Findings
from ...features.closures.ordered import Orders
from ...features.patrol.appointments import Appointments
from ...features.patrol.introductions import Introductions
from ...features.patrol.last_seen import LastSeen
from ...features.rebalancing.sections import Offers, Posts
from ...features.tasks.known_tasks import TaskBook
from ..ownership.ledger import Ledger
from ..ownership.takeover_flag import Wariness
from ..protocol.section import Section

SECTIONS: tuple[type[Section[Any]], ...] = (
    Ledger,
    TaskBook,
    Wariness,
    Findings,
    Orders,
    Bookings,
    Rounds,
    LastSeen,
    Appointments,
    Introductions,
    Posts,
    Offers,
)
"""Every kind. The frames and the state file go by this list."""

__all__ = [
    "SECTIONS",
    "Appointments",
    "Bookings",
    "Findings",
    "Introductions",
    "LastSeen",
    "Ledger",
    "Offers",
    "Orders",
    "Posts",
    "Rounds",
    "Section",
    "TaskBook",
    "Wariness",
]
