"""Joins the parts of sharing, and has them look again whenever something has changed."""

from ....agent.motion.destinations import Destinations
from ..events import Task
from ..known_tasks import KnownTasks
from ..loans import THE_OWNER, Loans
from ..queue import TaskQueue
from ..serve import Serve
from .borrowers import Borrowers
from .calls import Calls
from .lender import Lender
from .own_route import OwnRoute
from .route_board import RouteBoard


class Sharing:
    def __init__(
        self,
        destinations: Destinations,
        known: KnownTasks,
        loans: Loans,
        queue: TaskQueue,
        serve: Serve,
    ) -> None:
        memory, contact = self._memory, self._contact = destinations.memory, destinations.contact
        self._destinations, self._loans, self._queue = destinations, loans, queue
        own = OwnRoute(destinations, known, loans, queue, serve)
        calls = self._calls = Calls(memory, contact)
        board = self.board = RouteBoard(destinations, own.as_it_stands)
        board.on_heard = self._hear
        serve.can_finish, serve.on_arrived = own.can_finish, self._keep
        self._own = own
        self._lender = Lender(destinations, loans, queue, own, board, calls)
        self.borrowers = Borrowers(memory, contact, known, loans, queue, own, calls)
        self._speakers: set[int] = set()
        """Since the last review."""
        self._reviewed: tuple[object, ...] = ()

    def review(self, now: float) -> None:
        if not self._speakers and self._reviewed == self._state():
            return
        just_now = now - self._contact.meeting_interval
        speakers = {peer for peer in self._speakers if self._calls.heard[peer] >= just_now}
        self._speakers.clear()
        self.borrowers.review(now)
        self._lender.review(now, speakers)
        self._reviewed = self._state()

    def _keep(self, task: Task) -> None:
        """By a loan to itself, so that the task stays even if its place changes hands."""
        if self._loans.holder(task.id) == THE_OWNER and self._own.holds(task):
            self._loans.pass_to(self._memory.robot.id, task.id)

    def _hear(self, now: float, peer: int) -> None:
        self._calls.hear(now, peer)
        self._speakers.add(peer)

    def _state(self) -> tuple[object, ...]:
        trip = self._destinations.last_trip
        return self._queue.revision, self._calls.revision, trip, self._own.takes_tasks
