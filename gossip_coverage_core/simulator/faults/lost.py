"""Robots whose pose is wrong for a while."""

from ...agent.events import Moved
from ...features.localisation import Localised, Lost
from ...graphs import paths
from ...graphs.graph import Graph
from ...scenario import LostSpell
from ..fleet import Fleet
from ..host import Host
from ..timeline import Timeline

_POSE_ERROR = 1.0  # m
_SECONDS_TO_NOTICE_AFTER_A_START = 5.0


class Localisers:
    """From a wrong pose, the real walls seem to stand on open floor. So a lost robot finds
    obstacles that are not there all round it, `_POSE_ERROR` from where it got lost.

    Its host notices only after a while, and forgets when it crashes. The robot stays on the vertex
    that it believes, as the pose's error is not played out.
    """

    def __init__(self, graph: Graph, timeline: Timeline, fleet: Fleet) -> None:
        self._graph = graph
        self._timeline = timeline
        self._deliver = fleet.deliver
        self._spells: dict[Host, LostSpell] = {}
        self._wrong_since: dict[Host, float] = {}
        """On the robot's clock. A host cannot know of the time before it started."""
        fleet.on_boot.append(self._follow_boot)

    def is_lost_for_good(self, host: Host) -> bool:
        return host in self._spells and self._spells[host].duration is None

    def begin(self, host: Host, spell: LostSpell) -> None:
        self._spells[host] = spell
        inside = paths.ball(self._graph, host.body.vertex, _POSE_ERROR)
        host.body.phantoms = {
            edge
            for edge in self._graph.edges_at(inside)
            if not paths.among(self._graph.edges[edge], inside).all()
        }
        self._notice_after(host, spell.unaware)

    def end(self, host: Host) -> None:
        del self._spells[host], self._wrong_since[host]
        host.body.phantoms = set()
        self._deliver(host, Moved(host.body.vertex))
        self._deliver(host, Localised())

    def _follow_boot(self, host: Host) -> None:
        if host in self._spells:
            self._notice_after(host, _SECONDS_TO_NOTICE_AFTER_A_START)

    def _notice_after(self, host: Host, seconds: float) -> None:
        since = self._wrong_since[host] = host.clock()
        self._timeline.at(self._timeline.now + seconds, self._notice, host, since)

    def _notice(self, host: Host, since: float) -> None:
        if self._wrong_since.get(host) == since:
            self._deliver(host, Lost(host.clock() - since))
