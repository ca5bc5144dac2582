"""The robots around this one: who borders on its territory, and who has spoken to it lately."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ...graphs import paths
from ...support.arrays import Vertices
from .known_floor import KnownFloor
from .ledger import Ledger, owners_in

_REMEMBERED_FRAMES = 32


class Neighbours:
    """The owners of the vertices that touch a robot's territory, across open edges.

    A robot with no territory has every owner for a neighbour, so it inherits from a dead fleet.
    """

    def __init__(self, robot: int, ledger: Ledger, floor: KnownFloor) -> None:
        self._robot = robot
        self._ledger = ledger
        self._floor = floor
        self._refreshed = (-1, -1)
        self._speakers: deque[tuple[float, int]] = deque(maxlen=_REMEMBERED_FRAMES)
        self.ids: tuple[int, ...] = ()
        """Lowest first."""
        self.ring: Vertices = np.empty(0, np.int32)
        """The vertices that touch the territory from outside."""
        self.on_refresh: Callable[[float], None] = lambda now: None

    def refresh(self, now: float) -> None:
        """Catches up with the ledger and the open floor. It costs nothing if they are unchanged."""
        floor = self._floor
        if self._refreshed == (revisions := (self._ledger.revision, floor.revision)):
            return
        self._refreshed = revisions
        territory = floor.territory(self._robot)
        self.ring = paths.ring(floor.graph, territory) if territory.size else territory
        if territory.size:
            owners = self._ledger.owners(self.ring)
        else:
            entries = self._ledger.entries
            owners = owners_in(entries if floor.reachable is None else entries[floor.reachable])
        self.ids = tuple(sorted(set(owners.tolist())))
        self.on_refresh(now)

    def adjoining_floor(self, peer: int) -> Vertices:
        """The pieces of a neighbour's territory that touch this robot's."""
        pieces = paths.pieces(self._floor.graph, self._floor.territory(peer))
        touching = [piece for piece in pieces if paths.among(piece, self.ring).any()]
        return np.sort(np.concatenate(touching or pieces[:1]))

    def note_speaker(self, now: float, peer: int) -> None:
        self._speakers.append((now, peer))

    def company(self, since: float) -> int:
        """How many robots have spoken since then, neighbours or not."""
        speakers = set()
        for time, peer in reversed(self._speakers):
            if time < since:
                break
            speakers.add(peer)
        return len(speakers)
