"""One robot's part in moving the posts.

When a post near it has moved, the robot searches its neighbourhood. If that finds better posts, it
writes them. If not, it bids in the auction, and relocates where the auction says so.
"""

import math
import random
from collections import deque

import numpy as np

from ...agent.contact import Contact
from ...agent.memory import Memory
from ...agent.ownership.floor_changes import FloorChanges
from ...agent.working_speed import fleet_paces
from ...graphs.paths import contains
from ...support.arrays import Vertices
from .auction import Auction
from .known_posts import KnownPosts, centre_of
from .neighbourhood import Advice, Neighbourhood
from .sections import NO_VERTEX, Post

_RANDOM_STREAM = "mover"
"""Another name would give every seed another run."""

# A link is the mean time between two meetings of a pair that is in contact.
_TURNS, _MIXED_TURNS = (3, 2), (8, 1)
"""The longest pause before a search, in links, and how many robots are to move posts within one.

Robots of unlike speed swap posts. Half a swap, where another move has overwritten the rest, does
much harm and calls for more moves. So they must seldom move at once.
"""
_STRANGERS_PER_LINK = 4

_CHECKS_PER_PATIENCE = 8


class CentreSearch:
    def __init__(self, memory: Memory, contact: Contact) -> None:
        robot = self._robot = memory.robot.id
        self._memory = memory
        self._rng = random.Random(f"{memory.scenario.seed} {_RANDOM_STREAM} {robot}")
        self._paces = fleet_paces(memory.scenario)
        self._longest_pause, self._authors_at_once = _MIXED_TURNS if self._paces.differ else _TURNS
        self._link_time = contact.meeting_interval
        self._next_stranger = -math.inf
        self._authors: deque[tuple[float, int]] = deque(maxlen=64)
        """For each recent move of posts: when the robot heard of it, and who made it."""
        self._has_begun = False
        self.has_just_started = True
        """The fleet has traded no floor before this agent, so its robots are at their starts."""
        self._floor_changes = FloorChanges(memory.floor)
        self._weighting = memory.floor.weighting
        self._view: Neighbourhood | None = None
        self._advice: Advice | None = None
        """For `_view`. None once that is out of date, or until it has met one of the members."""
        self._outdated = False
        self._searching = False
        self._holds_turn = False
        """It has won the auction, and has not yet searched around its new post."""
        self._home = memory.territory(robot)
        """The last territory that it had."""
        self._between_homes = False
        self.met_at: dict[int, float] = {}
        """When it last compared posts with each robot."""
        self.posts = KnownPosts(memory, contact, self._hear_move)
        self.posts.section.on_list = self._hear_list
        self._auction = Auction(
            robot, lambda each: self.posts.of(each) is not None, self._review_soon
        )
        self.sections = self.posts.section, self._auction.section

    @property
    def is_searching(self) -> bool:
        return self._searching or self._memory.alarms.time_of(self._review) < math.inf

    @property
    def is_pending(self) -> bool:
        """Whether this robot may yet move a post, or has news or floor to pass on."""
        memory, posts = self._memory, self.posts
        if memory.leaving or posts.is_over:
            return False
        if self.is_searching or not self._has_begun:
            return True
        if not memory.territory(self._robot).size:
            return posts.is_in_force and posts.of(self._robot) is not None
        return bool(memory.agreements.unsettled() or (posts.is_in_force and posts.incoming()))

    def cares_to_meet(self, peer: int) -> bool:
        """In a crowd, a few meetings with strangers spread news as well as many would."""
        memory, now = self._memory, self._memory.clock.now
        if self.posts.is_over:
            return True
        if peer in memory.neighbours.ids and memory.territory(self._robot).size:
            return True
        for newcomer, owner in ((peer, self._robot), (self._robot, peer)):
            if (post := self.posts.of(newcomer)) is not None and memory.ledger.owner(post) == owner:
                return True
        if now < self._next_stranger:
            return False
        self._next_stranger = now + self._link_time / _STRANGERS_PER_LINK
        return True

    def follow(self) -> None:
        """The robot's territory, its wish to leave, the closures or φ may have changed.

        A new φ concerns every robot, as any may now be needed more elsewhere.
        """
        memory = self._memory
        if not self._has_begun:
            self.has_just_started = not memory.ledger.learnt().vertices.size
            self.posts.begin()
        before, self._weighting = self._weighting, memory.floor.weighting
        if self._closure_concerns_it() or before is not self._weighting or not self._has_begun:
            self._has_begun, self._advice = True, None
            self._hear_move([], afresh=True)
        if memory.leaving:
            self.posts.retire(self._robot)
        elif self.posts.of(self._robot) is None:
            self._review_soon()
        self._note_a_relocation(memory.territory(self._robot))

    # News

    def _closure_concerns_it(self) -> bool:
        """Other robots search only if the posts move. With no floor yet, it may get any."""
        changes = self._floor_changes
        if not changes.has_news:
            return False
        owned = self._memory.ledger.territory(self._robot)
        return changes.have_touched(owned) or not owned.size

    def _hear_move(self, moved: list[Post], afresh: bool) -> None:
        memory, posts, auction = self._memory, self.posts, self._auction
        posts.renew(afresh=afresh)
        authors = {post.author for post in moved}
        self._authors.extend((memory.clock.now, author) for author in authors)
        memory.changed_at = memory.clock.now
        memory.alarms.set(posts.deadline, self._give_up)
        unscheduled = memory.alarms.time_of(self._drop_absentees) == math.inf
        if unscheduled and memory.ask.robots_take_turns():
            soon = memory.clock.now + posts.patience / _CHECKS_PER_PATIENCE
            memory.alarms.set(soon, self._drop_absentees)
        if afresh:
            auction.start_afresh()
        if afresh or any(post.robot in posts.near for post in moved):
            self._advice = None
            if not self._holds_turn:
                auction.bid(Advice())
        for post in moved:
            if post.vertex == NO_VERTEX:
                auction.withdraw(post.robot)
        auction.rank()
        self._outdated = True
        self._review_soon()

    def _hear_list(self, peer: int) -> None:
        self.met_at[peer] = self._memory.clock.now
        if self._advice is None and self._view and peer in self._view.cells and not self._searching:
            self._outdated = True
            self._review_soon()

    def _give_up(self, now: float) -> None:
        """The posts have stood still for long, and the pairwise rule now takes over.

        An incoming robot that has not fetched its floor by now may be dead, and loses its post.
        """
        territory, view = self._memory.territory(self._robot), self._view
        is_checked = self.posts.allowance and view and np.array_equal(view.own_cell, territory)
        if not is_checked or self._paces.differ:  # Then the rule may improve on any cells.
            self._memory.agreements.reopen()
        self.posts.move(dict.fromkeys(self.posts.incoming(), NO_VERTEX))

    def _drop_absentees(self, now: float) -> None:
        """Where robots take turns to charge, posts never stand still, so `_give_up` never runs."""
        self.posts.move(dict.fromkeys(self.posts.absentees(self.met_at), NO_VERTEX))

    # The search

    def _review_soon(self) -> None:
        """A random pause lets one robot's move reach the others before they make theirs."""
        memory, now = self._memory, self._memory.clock.now
        if memory.alarms.time_of(self._review) == math.inf and not self.posts.is_over:
            company = memory.neighbours.company(since=now - self._longest_pause * self._link_time)
            links = self._rng.random() * min(max(company, 1), self._longest_pause)
            memory.alarms.set(now + links * self._link_time, self._review)

    def _holds_back(self, now: float) -> bool:
        """The more robots are moving posts, the likelier that it sits a turn out."""
        since = now - self._longest_pause * self._link_time
        authors = {author for time, author in self._authors if time >= since}
        return self._rng.random() * len(authors) > self._authors_at_once

    def _review(self, now: float) -> None:
        if self._memory.leaving or self._searching or self.posts.is_over:
            return
        if not self.posts.is_placed:
            self._view = self._advice = None
            self._find_a_post()
        elif self._outdated and self._holds_back(now):
            self._review_soon()
        elif self._outdated:
            self._start_search()
        elif self._view and self._advice:
            self._consider_relocating(self._view, self._advice)

    def _find_a_post(self) -> None:
        memory, wish = self._memory, self.posts.of(self._robot)
        if wish is None:
            self.posts.section.forget_lists()
            territory = memory.territory(self._robot)
            wish = (
                centre_of(memory.graph, territory) if territory.size else self._auction.best_vacancy
            )
        if wish is None:
            wish = memory.floor.here
        if wish is None:
            self._review_soon()
        else:
            self.posts.place(wish)

    def _start_search(self) -> None:
        graph, robot, layout = self._memory.graph, self._robot, self.posts.layout
        paces = self._paces.of(layout)
        last, advice, may_move = self._view, self._advice, self.posts.allowance > 0
        met, seed = frozenset(self.posts.section.lists), self._rng.getrandbits(64)

        def search() -> tuple[Neighbourhood, Advice | None]:
            view = Neighbourhood(graph, layout, robot, paces)
            if last and advice and last.problem == view.problem:
                return view, advice
            if met.isdisjoint(view.members):  # Then what it knows of these parts may be old.
                return view, None
            return view, view.advise(seed) if may_move else Advice()

        def then(now: float, result: tuple[Neighbourhood, Advice | None]) -> None:
            self._searching = False
            missed = self.posts.section.lists.keys() - met if result[1] is None else ()
            self._outdated |= any(peer in result[0].cells for peer in missed)
            if self._outdated or self._memory.leaving:
                self._review_soon()
            else:
                self._take_advice(*result)

        self._searching, self._outdated = True, False
        self._memory.jobs.run("neighbourhood", search, then)

    def _take_advice(self, view: Neighbourhood, advice: Advice | None) -> None:
        known = advice is self._advice
        self._view, self._advice = view, advice
        self.posts.watch(view.members + view.around)
        if advice and known:
            self._consider_relocating(view, advice)
        elif advice:
            self._holds_turn = False
            self._auction.bid(advice)
            self.posts.move(advice.move)

    def _consider_relocating(self, view: Neighbourhood, advice: Advice) -> None:
        def can_go(vertex: int) -> bool:
            far = not contains(view.region, vertex)
            return far and self.posts.allowance > 0 and self._memory.floor.can_reach(vertex)

        if (vacancy := self._auction.take(can_go)) is not None:
            self._holds_turn = True
            self.posts.section.forget_lists()
            self.posts.move({**advice.without, self._robot: vacancy})

    # The run log

    def _note_a_relocation(self, territory: Vertices) -> None:
        if self._memory.leaving:
            self._home, self._between_homes = territory[:0], False
        elif not territory.size:
            self._between_homes = self._home.size > 0
        else:
            post = self.posts.of(self._robot)
            if self._between_homes and post is not None and not contains(self._home, post):
                origin = centre_of(self._memory.graph, self._home)
                self._memory.notice("relocation", origin=origin, destination=post)
            self._home, self._between_homes = territory, False
