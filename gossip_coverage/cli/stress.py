"""`gossip-coverage stress`: the fault simulator, over many seeds."""

import argparse
import logging
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gossip_coverage_core.inputs.load import is_bare_map
from gossip_coverage_core.simulator import InvariantError
from gossip_coverage_core.simulator.stress import (
    Service,
    floor_for_a_large_fleet,
    large_scenario,
    random_scenario,
    run_shift,
    run_trial,
)
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from ..study.workers import cluster, run_all
from . import options
from .numbers import count
from .outcome import Outcome

log = logging.getLogger(__name__)

_BUNDLED = ("square", "lab", "warehouse")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--maps",
        nargs="*",
        metavar="PATH",
        help="run 10 to 30 robots through a shift on these maps, or on the maps in these "
        "folders, and judge their service too (with no PATH: square, lab and warehouse)",
    )
    parser.add_argument(
        "--seeds", type=count, help="how many (default: 10000; with --maps, one for each map)"
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    options.add_workers(parser)
    parser.add_argument("--log", type=Path, help="with --seeds 1, write the run log here")


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.log and arguments.seeds != 1:
        raise InputError("a run log holds one run: give --seeds 1 with --log")
    if arguments.maps is not None:
        return _run_on_maps(arguments, list(_maps(arguments.maps or _BUNDLED)))
    seeds = range(arguments.first, arguments.first + (arguments.seeds or 10_000))
    cases = [(seed, arguments.log) for seed in seeds]
    with cluster(arguments.scheduler):
        verdicts = run_all(_broken_guarantee, cases, arguments.jobs, "seeds")
    failures = {seed: broken for seed, broken in zip(seeds, verdicts, strict=True) if broken}
    for seed, broken in failures.items():
        print(f"seed {seed}: {broken}; replay it with --first {seed} --seeds 1 --log FILE")
    return _outcome(seeds, failures)


def _run_on_maps(arguments: argparse.Namespace, maps: Sequence[str]) -> Outcome:
    """The maps take turns. A run depends only on its map and its seed."""
    seeds = range(arguments.first, arguments.first + (arguments.seeds or len(maps)))
    cases = [(maps[k % len(maps)], seed, arguments.log) for k, seed in enumerate(seeds)]
    with cluster(arguments.scheduler):
        services = run_all(_service, cases, arguments.jobs, "seeds")
    failures, runs = {}, []
    for (place, seed, _), service in zip(cases, services, strict=True):
        waits = {kind: wait._asdict() for kind, wait in service.waits.items()}
        runs.append({"seed": seed, "map": place, "waits": waits})
        if service.failures:
            failures[seed] = broken = "; ".join(service.failures)
            replay = f"--maps {shlex.quote(place)} --first {seed} --seeds 1 --log FILE"
            print(printable(f"seed {seed}: {broken}; replay it with {replay}"))
    _print_closest_waits(services)
    return _outcome(seeds, failures, runs=runs)


def _outcome(seeds: range, failures: dict[int, str], **more: Any) -> Outcome:
    print(f"{len(seeds)} seeds, {len(failures)} failed")
    return Outcome({"seeds": len(seeds), "failures": failures, **more}, succeeded=not failures)


def _print_closest_waits(services: Sequence[Service]) -> None:
    """Of each kind, the one that is the largest share of its bound."""
    for kind in dict.fromkeys(kind for service in services for kind in service.waits):
        waits = (service.waits[kind] for service in services if kind in service.waits)
        seconds, bound, _ = max(waits, key=lambda wait: wait.seconds / wait.bound)
        print(f"{kind:<11}at worst {seconds:,.0f} s of the {bound:,.0f} s allowed")


def _maps(names: Sequence[str]) -> Iterator[str]:
    """A file that is named must suit. One that is found in a folder is left out if it does not."""
    for name in names:
        if not Path(name).is_dir():
            floor_for_a_large_fleet(name)
            yield name
        elif found := [str(f) for f in sorted(Path(name).rglob("*.y*ml")) if _is_usable_map(f)]:
            yield from found
        else:
            raise InputError(f"{name} holds no map that suits; name a folder of map_server files")


def _is_usable_map(path: Path) -> bool:
    try:
        return is_bare_map(path) and bool(floor_for_a_large_fleet(str(path)))
    except InputError as error:
        log.warning("leaving out a file: %s", error)
        return False


def _broken_guarantee(seed: int, log_path: Path | None) -> str | None:
    scenario = random_scenario(seed)
    try:
        if log_path is None:
            run_trial(scenario)
        else:
            with RunLogWriter(log_path, scenario, "simulate") as writer:
                run_trial(scenario, writer)
    except Exception as error:
        return _as_failure(error, log_path)
    return None


def _service(place: str, seed: int, log_path: Path | None) -> Service:
    scenario = large_scenario(place, seed)
    with tempfile.TemporaryDirectory() as folder:
        try:
            return run_shift(scenario, log_path or Path(folder, "run.jsonl"))
        except Exception as error:
            return Service({}, [_as_failure(error, log_path)])


def _as_failure(error: Exception, log_path: Path | None) -> str:
    """A replay shows a crash's traceback."""
    if isinstance(error, InvariantError):
        return str(error)
    if log_path:
        raise error
    return f"crashed with {error!r}"
