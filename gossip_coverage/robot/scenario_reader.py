"""Reads a robot's scenario, in a process of its own wherever that takes a map.

Reading a map takes SciPy and many times the map's memory, and a node would keep both all day.
"""

import logging
import pickle
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from logging.handlers import QueueHandler
from queue import SimpleQueue

from gossip_coverage_core.inputs.editions import with_edition
from gossip_coverage_core.inputs.load import is_bare_map, load_without_jobs
from gossip_coverage_core.scenario import Edition, Scenario, is_newcomer
from gossip_coverage_core.support.errors import InputError

from ..ros.limits import check_drivable

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as r; r.answer()"
_STAND_IN = "the_fleet"
"""A scenario needs a robot. The usual ones would not do, as a newcomer may have such a name."""


def load_own(source: str, key_file: str = "", link: str = "") -> Scenario:
    """A bare map with a key or a link is a newcomer's, whatever the robot is called."""
    if not (key_file or link):
        return load_without_jobs(source)
    if not is_bare_map(source):
        raise InputError(
            f"key_file and link go with a bare map, and {source} is none: put them in that file"
        )
    keys = {"key_file": key_file or None, "link": link or "mesh", "robots": [{"name": _STAND_IN}]}
    return replace(load_without_jobs(source, **keys), lists_robots=False)


def read_apart(source: str, key_file: str = "", link: str = "") -> Scenario:
    """As `load_own`, with the same warnings and errors."""
    return _apart(source, pickle.dumps(partial(load_own, source, key_file, link)))


def needs_the_map(own: Scenario, edition: Edition) -> bool:
    return not own.lists_robots or edition.graph != own.graph.fingerprint


def edition_reading(own: Scenario, edition: Edition, robot: str) -> Callable[[], Scenario]:
    """What reads the edition for the robot of this name. Another thread may call it."""
    read = partial(_read_edition, own, edition, robot)
    return partial(_apart, "the map", pickle.dumps(read)) if needs_the_map(own, edition) else read


def _read_edition(own: Scenario, edition: Edition, robot: str) -> Scenario:
    """A robot that the fleet did not start with is a newcomer, even if it has a usual name."""
    scenario = with_edition(own, edition, newcomer=not own.lists_robots)
    if not (own.lists_robots or is_newcomer(own, robot)) and robot in scenario.numbering:
        scenario = with_edition(own, edition)
    check_drivable(scenario)
    return scenario


def _apart(source: str, pickled_reading: bytes) -> Scenario:
    # In its own session, as it is for the node to act on Ctrl-C.
    command = [sys.executable, "-c", _PROGRAM, *sys.path]
    reader = subprocess.run(
        command, input=pickled_reading, stdout=subprocess.PIPE, start_new_session=True, check=False
    )
    if reader.returncode:
        cause = "was killed: check the free memory" if reader.returncode < 0 else "failed, as above"
        raise InputError(f"the process that reads {source} {cause}")
    records, outcome = pickle.loads(reader.stdout)
    for record in records:
        logging.getLogger(record.name).handle(record)
    if not isinstance(outcome, Scenario):
        raise InputError(outcome)
    return outcome


def answer() -> None:
    queue: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.root.addHandler(QueueHandler(queue))
    try:
        outcome: Scenario | str = pickle.load(sys.stdin.buffer)()
    except (InputError, OSError) as error:
        outcome = str(error)
    records = [queue.get() for _ in range(queue.qsize())]
    pickle.dump((records, outcome), sys.stdout.buffer)
