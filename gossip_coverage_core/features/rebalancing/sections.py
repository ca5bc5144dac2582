"""`rule: rebalance`: where each robot is to have its centre, and what relocating one is worth."""

import math
import struct
from typing import Any, NamedTuple

from .record_table import Board

NOWHERE = -1
MAX_STAMP = 2**32 - 1


class Post(NamedTuple):
    robot: int
    life: int
    """Rises when the robot leaves, is taken for dead or is back. No move undoes that."""
    stamp: int
    """Above every stamp that the mover knew. The posts of one move share it."""
    mover: int
    """Breaks a tie, so that one of two moves wins wherever they overlap."""
    vertex: int

    @property
    def is_gone(self) -> bool:
        return self.life % 2 == 1


class Offer(NamedTuple):
    robot: int
    stamp: int
    loss: float = math.inf
    """What its neighbourhood would lose without this robot."""
    gain: float = 0.0
    """What it would gain from one robot more, at `vertex`."""
    vertex: int = NOWHERE


class Posts(Board[Post]):
    name, tag, layout = "posts", 8, struct.Struct("<IIIIi")

    @staticmethod
    def parse(fields: tuple[Any, ...], n: int) -> Post:
        post = Post._make(fields)
        if not NOWHERE <= post.vertex < n:
            raise ValueError("a post is not on the graph")
        return post


class Offers(Board[Offer]):
    name, tag, layout = "offers", 9, struct.Struct("<IIddi")

    @staticmethod
    def parse(fields: tuple[Any, ...], n: int) -> Offer:
        offer = Offer._make(fields)
        if not (NOWHERE <= offer.vertex < n and offer.loss >= 0 and 0 <= offer.gain < math.inf):
            raise ValueError("an offer is not on the graph, or its figures are out of range")
        return offer
