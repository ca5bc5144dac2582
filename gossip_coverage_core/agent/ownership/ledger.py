"""One robot's record of who owns each vertex.

An entry is a stamp and an owner in one integer, stamp on top, and of two entries for a vertex the
higher wins. Merging is therefore a maximum: pages may be lost, repeated or reordered, and ledgers
that have seen the same pages agree. No vertex is ever without an owner.

A trade stamps all that it covers above every entry it saw, at a multiple of `_TRADE_STEP`. A
takeover adds one to each stamp, so it beats what the taker knew, and loses to any trade that the
silent robot made since.

Ledgers share the entries that they start from, and each stores only what it has learnt since.
"""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...kernel.entries import EntryTable, from_runs, to_runs
from ...support.arrays import Owners, Vertices
from ..protocol.graph_change import GraphChange
from ..protocol.renumbering import NewId
from ..protocol.section import Section

Entries = NDArray[np.int64]

_OWNER_BITS = 31
_OWNER_MASK = 2**_OWNER_BITS - 1
_TRADE_STEP = 16
_MAX_STAMP = 2**32 - 1
_RUN_BYTES = 16


class Page(NamedTuple):
    """Some of a ledger's entries, as they travel."""

    vertices: Vertices
    entries: Entries

    def to_bytes(self) -> bytes:
        """Runs of consecutive vertices with the same entry: first (u32), length (u32), entry."""
        return to_runs(*self)

    @classmethod
    def from_bytes(cls, data: bytes, n: int) -> Page:
        """Raises ValueError unless the runs ascend within `n` vertices, which bounds the size."""
        return cls(*from_runs(data, n))


BLANK = Page(np.empty(0, np.int32), np.empty(0, np.int64))


def owners_in(entries: Entries) -> Owners:
    return np.asarray(entries & _OWNER_MASK, np.int32)


class Origin:
    """What ledgers start from. A plain partition will do, as entries whose stamps are all zero."""

    def __init__(self, entries: Entries | Owners) -> None:
        self.entries: Entries = entries.astype(np.int64)
        self.territories = partition.territories(owners_in(self.entries))


class Ledger(Section[Page]):
    """Once a territory has been looked up, keeping it current costs its size, not the graph's."""

    name, tag, binding = "ledger", 0, True

    def __init__(self, graph: Graph, robot: int, origin: Origin) -> None:
        self._graph = graph
        self._robot = robot
        self.origin = origin
        self._table = EntryTable(origin.entries)
        self._territories: dict[int, Vertices] = {}
        self._digests: dict[int, int] = {}

    @property
    def entries(self) -> Entries:
        """A copy of them all, which takes as long as the graph is large."""
        entries, learnt = self.origin.entries.copy(), self.learnt()
        entries[learnt.vertices] = learnt.entries
        return entries

    def learnt(self) -> Page:
        """The entries that have changed since the origin."""
        return self.page(self._table.learnt())

    def page(self, vertices: Vertices) -> Page:
        return Page(vertices, self._table.take(vertices))

    def owners(self, vertices: Vertices) -> Owners:
        return owners_in(self._table.take(paths.as_vertices(vertices)))

    def owner(self, vertex: int) -> int:
        return int(self._table.get(vertex) & _OWNER_MASK)

    def territory(self, robot: int) -> Vertices:
        if robot not in self._territories:
            first = self.origin.territories.get(robot, BLANK.vertices)
            self._territories[robot] = self._table.owned(robot, first, self._table.learnt())
        return self._territories[robot]

    def territory_digest(self, robot: int) -> int:
        """32 bits that are equal in two ledgers that hold the same entries for this robot."""
        if robot not in self._digests:
            territory = self.territory(robot)
            entries = self._table.take(territory)
            self._digests[robot] = zlib.crc32(entries.tobytes(), zlib.crc32(territory.tobytes()))
        return self._digests[robot]

    def digest(self, peer: int) -> int:
        own = self._digests.get(self._robot) or self.territory_digest(self._robot)
        other = self._digests.get(peer) or self.territory_digest(peer)
        return own << 32 | other if self._robot <= peer else other << 32 | own

    def lacked(self, peer: int, shown: Page | None) -> Page:
        """The two territories and the ring around them, less what the peer has shown it knows."""
        union = np.concatenate((self.territory(self._robot), self.territory(peer)))
        union.sort()
        return self.page(self._table.news(union, paths.ring(self._graph, union), *shown or BLANK))

    def reply(self, peer: int, digest: int, shown: Page | None) -> Page | None:
        """The digest leaves out the ring, so a page is answered even where the two agree."""
        return self.lacked(peer, shown) if shown or digest != self.digest(peer) else None

    def merge(self, now: float, news: Page) -> None:
        self.write(news)

    def save(self) -> Page:
        return Page(np.arange(self._graph.n, dtype=np.int32), self.entries)

    def pass_on(self) -> Page:
        """A robot that started from another file than the fleet's forgets that file's partition."""
        return self.learnt()

    def restore(self, now: float, saved: Page) -> None:
        """The saved entries stand, even where the scenario now starts from another partition."""
        self._table.put(*saved, higher_only=False)
        self._territories.clear()
        self._digests.clear()

    @staticmethod
    def migrate(saved: Page, change: GraphChange) -> Page:
        """Stamps stay, so robots that migrate their ledgers apart still agree on what is newer."""
        entries = saved.entries[change.source]
        entries += change.owner - owners_in(entries)
        return Page(np.arange(len(entries), dtype=np.int32), entries)

    @staticmethod
    def renumber(saved: Page, new_id: NewId) -> Page:
        owners, index = np.unique(owners_in(saved.entries), return_inverse=True)
        steps = np.array([new_id(owner) - owner for owner in owners.tolist()], np.int64)
        return Page(saved.vertices, saved.entries + steps[index])

    @staticmethod
    def encode(news: Page) -> bytes:
        return news.to_bytes()

    @staticmethod
    def decode(data: bytes, n: int) -> Page:
        return Page.from_bytes(data, n)

    @staticmethod
    def max_bytes(n: int) -> int:
        return n * _RUN_BYTES

    def write(self, page: Page) -> None:
        affected = self._table.put(*page, higher_only=True)
        self.revision += bool(affected)
        for robot in affected & self._territories.keys():
            before = self._territories[robot]
            self._territories[robot] = self._table.owned(robot, before, page.vertices)
            self._digests.pop(robot, None)

    def trade(self, regions: Mapping[int, Vertices]) -> Page:
        """Gives each robot its region, and returns the page that says so."""
        union = paths.as_vertices(np.sort(np.concatenate(list(regions.values()))))
        latest = int(self._table.take(union).max()) >> _OWNER_BITS
        stamp = min((latest // _TRADE_STEP + 1) * _TRADE_STEP, _MAX_STAMP)
        entries = np.empty(union.size, np.int64)
        for robot, region in regions.items():
            entries[union.searchsorted(region)] = stamp << _OWNER_BITS | robot
        page = Page(union, entries)
        self.write(page)
        return page

    def take_over(self, robot: int, region: Vertices) -> None:
        region = paths.as_vertices(region)
        stamps = np.minimum((self._table.take(region) >> _OWNER_BITS) + 1, _MAX_STAMP)
        self.write(Page(region, stamps << _OWNER_BITS | robot))
