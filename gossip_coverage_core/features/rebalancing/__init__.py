"""`rule: rebalance`: robots get past pairwise optima. See docs/rebalance.md.

Each robot has a *post*, the vertex at which its centre is to be. Robots gossip the posts and move
them to lower the cost, and a pair then divides its floor by its posts, not by the paper's rule.

centre_search   when the robot looks for better posts, and what it does with them. Start here
neighbourhood   that search, for a robot and the few nearest to it
auction         finds that a robot is needed more in a far part of the building
known_posts     the posts that a robot knows of, what it may do to them, and how long they hold
divide          how a pair divides its floor by its posts
sections        posts and bids as they travel, each in a `record_table`
gather, move_in, rearrange    the duties
"""

from .feature import RebalancingFeature

__all__ = ["RebalancingFeature"]
