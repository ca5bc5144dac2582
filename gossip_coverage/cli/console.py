"""`gossip-coverage console`: serves the page and the API. No other command needs FastAPI."""

import argparse
import importlib.util
import logging
import shlex
import sys
from contextlib import ExitStack, closing
from pathlib import Path

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.progress import doing

from ..bringup.supervisor import check_demo
from ..ros.limits import check_drivable
from .numbers import port, positive
from .outcome import Outcome
from .progress import NO_END

log = logging.getLogger(__name__)

_NEEDS = "fastapi", "uvicorn", "prometheus_client", "ruamel"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SCENARIO", help="the fleet's scenario, or a bare map to set a site up")
    add("--port", type=port, default=8437, metavar="N", help="0 takes any free one (8437)")
    add("--host", default="127.0.0.1", metavar="ADDRESS", help="to listen on (127.0.0.1)")
    add("--token-file", type=Path, metavar="FILE", help="the tokens; made if there is none")
    add("--tls-cert", type=Path, metavar="FILE", help="serve HTTPS with this certificate")
    add("--tls-key", type=Path, metavar="FILE", help="the certificate's key")
    add("--data", type=Path, metavar="FOLDER", help="for tasks and history (beside the scenario)")
    add("--keep-days", type=positive, default=30.0, metavar="DAYS", help="of results and logs (30)")
    add("--demo", action="store_true", help="start built-in robots too")
    add("--speedup", type=float, metavar="FACTOR", help="of the demo's clock (1)")


def run(arguments: argparse.Namespace) -> Outcome:
    _check_installed()
    from ..console import folder, server
    from ..console.access import Tokens
    from ..console.address import Listener
    from ..console.demo import DemoFleet
    from ..console.settings import ConsoleSettings
    from ..console.site.location import scenario_file

    own, demo = load_scenario(arguments.source), arguments.demo
    speedup = 1.0 if arguments.speedup is None else arguments.speedup
    check_drivable(own)
    if demo:
        check_demo(own, speedup)
    elif arguments.speedup is not None:
        raise InputError("--speedup is for --demo: a console follows a fleet's clock by itself")
    assert own.path, "it was read from a file"
    data = (arguments.data or folder.usual_folder(own.path, demo=demo)).absolute()
    with ExitStack() as stack:
        stack.enter_context(folder.claimed(data, demo=demo))
        listener = Listener.open(
            arguments.host, arguments.port, arguments.tls_cert, arguments.tls_key
        )
        stack.enter_context(closing(listener.socket))
        if not (listener.is_loopback or listener.certificate):
            log.warning("others on this network can read the tokens: give --tls-cert and --tls-key")
        token_file = arguments.token_file or data / folder.TOKENS
        tokens = Tokens(token_file, refuse_short=not listener.is_loopback)
        source = folder.editable(own.path, data)
        if (file := scenario_file(source, data)) != own.path:
            own = load_scenario(file)
        settings = ConsoleSettings(source, data, data / folder.LOGS, arguments.keep_days)
        if fleet := DemoFleet(settings, own, speedup) if demo else None:
            settings = fleet.settings
            stack.enter_context(fleet.running())
        services = stack.enter_context(server.open_services(settings, own))
        if fleet:
            services.on_upkeep(fleet.check)
            services.link.on_tick(lambda: fleet.follow(services.link.scenario))

        def announce() -> None:
            stack.enter_context(doing(NO_END))
            print(f"{own.name}: the console keeps its data in {data}, and is at {listener.link()}")
            if tokens.is_new or not arguments.token_file:
                for token, caller in tokens.callers.items():
                    print(f"  {caller.name}: {listener.link(token)}")
            print(f"its tokens are in {token_file}; Ctrl-C stops it", flush=True)

        server.serve(services, tokens, listener, announce)
    return Outcome({"data": str(data)})


def _check_installed() -> None:
    if missing := [name for name in _NEEDS if importlib.util.find_spec(name) is None]:
        install = f"{shlex.quote(sys.executable)} -m pip install '.[console]'"
        raise InputError(
            f"the console needs {', '.join(missing)}: run {install} in gossip_coverage's folder"
        )
