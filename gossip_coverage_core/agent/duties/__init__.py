"""The reasons to drive somewhere, one to a file."""

from ...features.charging.recharge import Recharge
from ...features.checkpoints.visit import VisitCheckpoint
from ...features.closures.evacuate import Evacuate
from ...features.closures.inspection import Inspect
from ...features.closures.recheck import Recheck
from ...features.closures.watch import Watch
from ...features.patrol.patrol import Patrol
from ...features.patrol.rendezvous import Rendezvous
from ...features.rebalancing.gather import Gather
from ...features.rebalancing.move_in import MoveIn
from ...features.rebalancing.rearrange import Rearrange
from ...features.tasks.serve import Serve
from ..motion.destinations import Destinations
from ..motion.duty import Duty
from ..motion.join import Join
from ..motion.leave import Leave
from ..motion.reconnect import Reconnect
from ..motion.roam import Roam
from ..motion.search import Search
from ..motion.seek import Seek
from ..motion.station import Station
from ..motion.trip import Trip

DUTIES: tuple[type[Duty], ...] = (
    Watch,
    Evacuate,
    Recharge,
    VisitCheckpoint,
    Reconnect,
    Leave,
    Gather,
    MoveIn,
    Join,
    Search,
    Recheck,
    Rendezvous,
    Serve,
    Inspect,
    Rearrange,
    Patrol,
    Station,
    Seek,
    Roam,
)
"""In order of precedence. Each is asked for a trip in turn, and the last never declines."""

__all__ = ["DUTIES", "Destinations", "Duty", "Recharge", "Trip"]
