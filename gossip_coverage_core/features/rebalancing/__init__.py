"""`rule: rebalance`. Robots agree on posts, and the floor follows. docs/rebalance.md explains.

posting  the posts that a robot knows of, what it may do to them, and for how long they hold
mover    surveys the robot's neighbourhood, and moves its posts or the robot itself
market   prices, by which a robot finds that it is needed more in a far part of the building
"""
