"""`tasks.share`: each task goes to the robot that can serve it soonest. See docs/sharing.md.

routes       a robot's next tasks, and what one more would cost
own_route    this robot's, in the best order
route_board  the hint: the routes of the robots around
calls        asks another robot for a word, until it answers
lender       passes tasks on
borrowers    takes a task back from a robot that has fallen silent
sharing      joins these
"""

from .route_board import RouteBoard
from .sharing import Sharing

__all__ = ["RouteBoard", "Sharing"]
