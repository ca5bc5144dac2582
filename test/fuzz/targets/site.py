"""The place that the targets share, with every feature."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from map_files import write_scenario

from gossip_coverage_core.inputs import load_scenario

SPILL = [[0.6, 0.6], [1.2, 0.6], [1.2, 1.2], [0.6, 1.2]]
KEYS = {
    "robots": [
        {"name": "ada", "start": [0.9, 2.1, 0.0]},
        {"name": "bo", "start": [2.1, 2.1]},
        {"name": "cy", "start": [4.5, 1.5]},
    ],
    "turn_rate": 0.7,
    "tasks": {"share": True, "learn": True},
    "settled": "patrol",
    "battery": {"runtime": 7200, "charge_time": 600},
    "docks": [{"name": "west", "at": [0.9, 2.7, 1.5]}, {"name": "east", "at": [5.1, 2.7, 0.0]}],
    "checkpoints": [
        {"name": "gauge", "at": [2.7, 0.9, 1.57], "every": 60, "action": "take_photo"},
        {"name": "door", "at": [3.9, 0.9], "every": 600},
    ],
    "zones": [{"name": "spill", "polygon": SPILL}],
    "closing": {"patience": 2, "recheck": 60, "inspect": 600},
}
HOURS = {
    "time_zone": "Europe/Berlin",
    "working_hours": ["Mon-Fri 06:00-23:00", "Sat,Sun"],
    "zones": [{"name": "spill", "polygon": SPILL, "closed": ["02:00-06:00"]}],
    "priorities": [{"polygon": [[4, 0], [6, 0], [6, 2]], "priority": 4, "hours": "03:00-04:00"}],
    "checkpoints": [{"name": "door", "at": [3.9, 0.9], "every": 60, "hours": "00:00-03:00"}],
    "tasks": {
        "recurring": [
            {"name": "post", "at": [2.7, 2.7], "times": ["Sun 03:00"], "action": "snap"},
            {"name": "bins", "at": [4.5, 2.7, 1], "every": 9, "hours": "Sun", "priority": 2},
        ]
    },
}
VARIANTS = {"r_comm": "network", "rule": "rebalance", "sight": 1.5}, {"r_comm": 2.5}
"""What a fleet can have only one of."""


@cache
def folder():
    path = Path(tempfile.mkdtemp(prefix="gossip-coverage-fuzz-"))
    atexit.register(shutil.rmtree, path)
    write_scenario(path)
    return path


@cache
def scenario(variant):
    return load_scenario(write_scenario(folder(), **KEYS, **VARIANTS[variant]))
