"""`rule: rebalance`: where each robot is to have its centre, and what relocating one is worth."""

import math
import struct
from typing import Any, NamedTuple

from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.renumbering import NewId
from .record_table import RecordNews, RecordTable

NO_VERTEX = -1
MAX_STAMP = 2**32 - 1


class Post(NamedTuple):
    robot: int
    life: int
    """Rises when the robot leaves, is taken for dead or is back. No move undoes that."""
    stamp: int
    """Above every stamp that the move's author knew. The posts of one move share it."""
    author: int
    """Who made the move. It breaks a tie, so that one of two moves wins wherever they overlap."""
    vertex: int

    @property
    def is_gone(self) -> bool:
        return self.life % 2 == 1


class Bid(NamedTuple):
    robot: int
    stamp: int
    loss: float = math.inf
    """What its neighbourhood would lose without this robot."""
    gain: float = 0.0
    """What it would gain from one robot more, at `vertex`."""
    vertex: int = NO_VERTEX


class Posts(RecordTable[Post]):
    name, tag, layout = "posts", 8, struct.Struct("<IIIIi")

    @staticmethod
    def parse(fields: tuple[Any, ...], n: int) -> Post:
        post = Post._make(fields)
        if not NO_VERTEX <= post.vertex < n:
            raise ValueError("a post is not on the graph")
        return post

    @staticmethod
    def migrate(saved: RecordNews, change: GraphChange) -> RecordNews:
        def placed(post: Post) -> Post:
            if post.vertex == NO_VERTEX:
                return post
            return post._replace(vertex=change.nearest(*change.old_xy[post.vertex]))

        return saved._replace(corrections=tuple(map(placed, saved.corrections)))

    @staticmethod
    def renumber(saved: RecordNews, new_id: NewId) -> RecordNews:
        posts = (
            post._replace(robot=new_id(post.robot), author=new_id(post.author))
            for post in saved.corrections
        )
        return RecordNews(new_id(saved.sender), (), tuple(posts))


class Bids(RecordTable[Bid]):
    name, tag, layout = "offers", 9, struct.Struct("<IIddi")

    @staticmethod
    def parse(fields: tuple[Any, ...], n: int) -> Bid:
        bid = Bid._make(fields)
        if not (NO_VERTEX <= bid.vertex < n and bid.loss >= 0 and 0 <= bid.gain < math.inf):
            raise ValueError("a bid is not on the graph, or its figures are out of range")
        return bid

    @staticmethod
    def migrate(saved: RecordNews, change: GraphChange) -> RecordNews:
        """The bids were for the floor as it was, and are dropped."""
        return saved._replace(corrections=())

    @staticmethod
    def renumber(saved: RecordNews, new_id: NewId) -> RecordNews:
        bids = (bid._replace(robot=new_id(bid.robot)) for bid in saved.corrections)
        return RecordNews(new_id(saved.sender), (), tuple(bids))
