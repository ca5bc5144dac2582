"""What the console's parts share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from prometheus_client import CollectorRegistry

from .link import FleetLink
from .settings import ConsoleSettings
from .store import Database, Events
from .workers import Workers


@dataclass(frozen=True)
class Services:
    settings: ConsoleSettings
    database: Database
    events: Events
    link: FleetLink
    workers: Workers = field(default_factory=Workers)
    metrics: CollectorRegistry = field(default_factory=CollectorRegistry)
    upkeep: list[Callable[[], None]] = field(default_factory=list)
    closers: list[Callable[[], None]] = field(default_factory=list)
    stopping: threading.Event = field(default_factory=threading.Event)
    """Once it is set, an answer that would go on has to end."""

    def on_upkeep(self, callback: Callable[[], None]) -> None:
        """It is called at the start and then once a minute, on a thread of the server's."""
        self.upkeep.append(callback)

    def on_close(self, callback: Callable[[], None]) -> None:
        """It is called once the link has closed, and before the database does."""
        self.closers.append(callback)
