"""The posts that a robot knows of, what it may do to them, and for how long they hold."""

import math
from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from ...agent.contact import Contact
from ...agent.memory import Memory
from ...agent.ownership.ledger import owners_in
from ...agent.turnover import robots_leave_too_often
from ...graphs import partition, paths
from ...graphs.cells import Layout
from ...graphs.graph import Graph
from ...scenario import FIRST_GUEST_ID, Scenario
from ...support.arrays import Vertices
from .sections import MAX_STAMP, NO_VERTEX, Post, Posts

ALLOWANCE = 32
"""Moves that a robot may make until the fleet or the floor changes. So moves come to an end."""
_NEAREST = 16
_LATEST = 6
"""A robot lists so many of the posts around it, and so many that have lately moved anywhere."""
_CROSSINGS_OF_PATIENCE = 8
_TIMEOUTS_OF_PATIENCE = 3
"""On a network."""


class KnownPosts:
    def __init__(
        self, memory: Memory, contact: Contact, on_move: Callable[[list[Post], bool], None]
    ) -> None:
        """`on_move` gets the posts that have moved, and whether a robot has come or gone."""
        robot = self._robot = memory.robot.id
        self._memory = memory
        self._on_move = on_move
        self.patience = _TIMEOUTS_OF_PATIENCE * contact.timeout
        """Seconds for which posts hold after the last of them has moved."""
        if contact.needs_driving:
            self.patience = _CROSSINGS_OF_PATIENCE * memory.travel.crossing
        self.is_over = False
        """Rebalancing has stopped, and only the pairwise rule runs from now on."""
        self._stamp = 0
        self._latest: deque[int] = deque(maxlen=_LATEST)
        self._awaited: dict[int, tuple[int, float]] = {}
        """For each incoming robot, in which of its lives and when it was first noticed."""
        self.near = [robot]
        self.allowance = ALLOWANCE
        self.deadline = math.inf
        self.section = Posts(robot, _first_posts(memory.scenario))
        self.section.on_change = self._hear
        self._records = self.section.records
        self.watch(self.near)

    @property
    def is_in_force(self) -> bool:
        """Whether pairs divide by their posts. The pairwise rule takes over once they rest."""
        return self._memory.clock.now < self.deadline and not self.is_over

    @property
    def layout(self) -> Layout:
        return {robot: post.vertex for robot, post in self._records.items() if post.vertex >= 0}

    def of(self, robot: int) -> int | None:
        """None where it has no post that this robot can reach."""
        vertex = self._records[robot].vertex if robot in self._records else NO_VERTEX
        return vertex if vertex != NO_VERTEX and self._memory.floor.can_reach(vertex) else None

    def of_pair(self, peer: int) -> tuple[int, int] | None:
        """The posts by which this robot and the peer are to divide, if any."""
        own, other = self.of(self._robot), self.of(peer)
        if own is None or other is None or own == other or not self.is_in_force:
            return None
        return own, other

    def incoming(self) -> dict[int, int]:
        """The other robots whose posts lie in this robot's territory, with those posts."""
        robot, owner = self._robot, self._memory.ledger.owner
        owned = {r: post for r, post in self.layout.items() if r != robot and owner(post) == robot}
        return {r: post for r, post in owned.items() if self._memory.floor.can_reach(post)}

    def absentees(self, met_at: Mapping[int, float]) -> list[int]:
        """The incoming robots of which there has been no sign for as long as posts hold."""
        now, late = self._memory.clock.now, []
        for newcomer in self.incoming():
            life, since = self._awaited.get(newcomer, (-1, now))
            if life != self._records[newcomer].life or met_at.get(newcomer, -math.inf) > since:
                self._awaited[newcomer] = self._records[newcomer].life, now
            elif now > since + self.patience:
                late.append(newcomer)
        return late

    @property
    def is_placed(self) -> bool:
        """Whether the robot has a post to itself. Of two on one vertex, the lower id has."""
        own = self.of(self._robot)
        rivals = (post.robot for post in self._records.values() if post.vertex == own)
        return own is not None and min(rivals) == self._robot

    def begin(self) -> None:
        """Fits the posts to a fleet that has run under another scenario."""
        for robot in self._memory.scenario.removed:
            self.retire(robot.id)
        if not self._stamp and self._memory.ledger.learnt().vertices.size:
            self._follow_the_territories()

    def place(self, wish: int) -> None:
        """Gives the robot the free vertex that is nearest to this one, if there is any."""
        memory, own = self._memory, self._records.get(self._robot)
        reachable = memory.floor.reachable
        free = np.ones(memory.graph.n, bool) if reachable is None else reachable.copy()
        free[list(self.layout.values())] = False
        if free.any():
            vertex = paths.nearest(memory.graph, wish, paths.as_vertices(np.flatnonzero(free)))
            if own and not own.is_gone:
                self.move({self._robot: vertex})
            else:
                self._next_life(self._robot, vertex)

    def move(self, layout: Layout) -> None:
        if self.is_over or not (layout and self.allowance):
            return
        self.allowance -= 1
        stamp = min(self._stamp + 1, MAX_STAMP)
        posts = (self._records[robot] for robot in layout)
        self.section.write(
            Post(post.robot, post.life, stamp, self._robot, layout[post.robot])
            for post in posts
            if not post.is_gone and post.vertex != layout[post.robot]
        )

    def retire(self, robot: int) -> None:
        """The robot is leaving, or is taken for dead."""
        if robot in self._records and not self._records[robot].is_gone:
            self._next_life(robot, NO_VERTEX)

    def watch(self, nearest_first: list[int]) -> None:
        self.near = nearest_first[:_NEAREST]
        self.section.show((*self.near, *self._latest))

    def renew(self, *, afresh: bool) -> None:
        self.deadline = self._memory.clock.now + self.patience
        if afresh:
            self.allowance = ALLOWANCE

    def _follow_the_territories(self) -> None:
        """Floor has been traded with no posts, and posts at the starts would undo all of that.

        Each robot's word on its own post outranks the others' guesses.
        """
        memory, own = self._memory, self._robot
        territories = partition.territories(owners_in(memory.ledger.entries))
        vertices = dict.fromkeys(self._records, NO_VERTEX)
        for robot, territory in territories.items():
            vertices[robot] = centre_of(memory.graph, territory)
        self.section.write(
            Post(robot, 0, 1 + (robot == own), own, vertex) for robot, vertex in vertices.items()
        )

    def _next_life(self, robot: int, vertex: int) -> None:
        life = min(self._records[robot].life + 1, MAX_STAMP) if robot in self._records else 0
        self.section.write([Post(robot, life, 0, self._robot, vertex)])

    def _hear(self, changes: list[tuple[Post | None, Post]]) -> None:
        self._stamp = max(self._stamp, *(new.stamp for _, new in changes))
        if (
            not self.is_over
            and any(new.life for _, new in changes)
            and robots_leave_too_often(self._memory.scenario)
        ):
            self.is_over = True  # A life never falls, so the whole fleet comes to agree on this.
            self._memory.agreements.reopen()
        afresh = any(old is None or old.life != new.life for old, new in changes)
        moved = [new for old, new in changes if old is None or old.vertex != new.vertex]
        if moved:
            self._latest.extend([post.robot for post in moved if post.robot not in self._latest])
            self.watch(self.near)
            if not self.is_over:
                self._on_move(moved, afresh)


def centre_of(graph: Graph, territory: Vertices) -> int:
    """The centroid of its largest piece."""
    return partition.centroid(graph, paths.pieces(graph, territory)[0])[0]


def _first_posts(scenario: Scenario) -> list[Post]:
    """Each robot's start, or else some vertex of the territory that it starts with.

    One that was added to a running fleet starts with none, and finds a post as a guest does.
    """
    owner = scenario.initial_owner
    return [
        Post(r.id, 0, 0, 0, r.start if owner[r.start] == r.id else int(np.argmax(owner == r.id)))
        for r in scenario.robots
        if r.id < FIRST_GUEST_ID
    ]
