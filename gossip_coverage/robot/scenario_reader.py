"""Reads a scenario in a process of its own.

Reading a map takes SciPy and many times the map's memory, and a node would keep both all day.
"""

import logging
import pickle
import subprocess
import sys
from logging.handlers import QueueHandler
from queue import SimpleQueue

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

_PROGRAM = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as r; r.answer(sys.argv[1])"


def read_apart(source: str) -> Scenario:
    """As `load_scenario`, with the same warnings and errors."""
    # In its own session, as it is for the node to act on Ctrl-C.
    command = [sys.executable, "-c", _PROGRAM, source, *sys.path]
    reader = subprocess.run(command, stdout=subprocess.PIPE, start_new_session=True, check=False)
    if reader.returncode:
        cause = "was killed: check the free memory" if reader.returncode < 0 else "failed, as above"
        raise InputError(f"the process that reads {source} {cause}")
    records, outcome = pickle.loads(reader.stdout)
    for record in records:
        logging.getLogger(record.name).handle(record)
    if not isinstance(outcome, Scenario):
        raise InputError(outcome)
    return outcome


def answer(source: str) -> None:
    queue: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.root.addHandler(QueueHandler(queue))
    try:
        outcome: Scenario | str = load_scenario(source)
    except (InputError, OSError) as error:
        outcome = str(error)
    records = [queue.get() for _ in range(queue.qsize())]
    pickle.dump((records, outcome), sys.stdout.buffer)
