"""Runs the console until it is told to stop."""

import asyncio
import logging
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

import uvicorn

from gossip_coverage_core.scenario import Scenario

from .access import Tokens
from .address import Listener
from .app import make_app
from .folder import DATABASE
from .link import FleetLink
from .services import Services
from .settings import ConsoleSettings
from .store import Database, Events

_log = logging.getLogger(__name__)

MAX_CONNECTIONS = 512
_UPKEEP = 60.0  # s
_KEEP_ALIVE = 75  # s. Clients and proxies give up sooner, and so never write to one that closes.


@contextmanager
def open_services(settings: ConsoleSettings, own: Scenario) -> Iterator[Services]:
    """The link is not started yet, as the parts have first to ask for its news."""
    with closing(Database(settings.data / DATABASE)) as database, ExitStack() as stack:
        link = FleetLink(settings.as_run(own), settings.logs, settings.keep_days)
        events = Events(database, lambda: link.date, settings.keep_days)
        services = Services(settings, database, events, link)
        services.on_upkeep(events.prune)
        stack.callback(services.workers.close)
        stack.callback(_call_each, services.closers)
        stack.callback(link.close)
        yield services


def serve(
    services: Services, tokens: Tokens, listener: Listener, ready: Callable[[], None]
) -> None:
    """Until SIGINT or SIGTERM."""
    server = _Server(
        services,
        uvicorn.Config(
            make_app(services, tokens),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            limit_concurrency=MAX_CONNECTIONS,
            timeout_keep_alive=_KEEP_ALIVE,
            timeout_graceful_shutdown=1,
            ssl_certfile=listener.certificate,
            ssl_keyfile=listener.key,
        ),
    )

    # uvicorn stops on these, and then raises them again, which would skip our own clean-up.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    services.link.start()
    ready()
    server.run([listener.socket])


class _Server(uvicorn.Server):
    def __init__(self, services: Services, config: uvicorn.Config) -> None:
        super().__init__(config)
        self._services = services

    async def main_loop(self) -> None:
        upkeep = asyncio.create_task(_keep_up(self._services))
        await super().main_loop()
        self._services.stopping.set()
        upkeep.cancel()


async def _keep_up(services: Services) -> None:
    while True:
        await asyncio.to_thread(_call_each, services.upkeep)
        await asyncio.sleep(_UPKEEP)


def _call_each(callbacks: Sequence[Callable[[], None]]) -> None:
    for callback in callbacks:
        try:
            callback()
        except Exception:
            _log.exception("the console's upkeep failed")
